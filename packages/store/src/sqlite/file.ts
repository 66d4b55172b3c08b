import * as fs from 'node:fs'
import { dirname } from 'node:path'
import { MiB, messageOf, show, TposError } from '@tpos/protocol'
import type { SharedFile } from '../store.js'
import { codeOf, connect, type Database, SQLITE_CORRUPT, SQLITE_NOTADB, scalar } from './driver.js'
import { followLinks, isLink, isMountPoint } from './location.js'
import { isOpenElsewhere, Lock, letOwnerRetakeLock } from './lock.js'
import { BUSY_MS, Log, MAX_LOG_BYTES } from './log.js'
import { APPLICATION_ID, MIGRATIONS, migrate } from './migrations.js'
import { Ownership } from './ownership.js'

const IN_MEMORY = ':memory:'

/** Checking every page of a larger file would hold up a restart. Damage in one is found when it is read. */
const MAX_CHECKED_BYTES = 128 * MiB
const MAGIC = 'SQLite format 3\0'
const SIDECARS = ['-wal', '-shm', '-journal']
const ONE_NAME = 'SQLite keeps a log for each name, so commits would be lost. Use a symbolic link, or a copy.'
const MOUNTED_ALONE =
  'is mounted by itself, so its latest commits and its lock would be outside the volume, and go with the container. Mount its folder instead.'

// A commit that splits a page sweeps the whole cache, so the cache is small, and grows only for a large group's changes.
const SETTINGS = `
  PRAGMA busy_timeout = ${BUSY_MS};
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA fullfsync = ON;
  PRAGMA cache_size = -4096;
  PRAGMA cache_spill = 8192;
  PRAGMA wal_autocheckpoint = 20000;
  PRAGMA journal_size_limit = ${MAX_LOG_BYTES}`

export interface StoreFile {
  readonly db: Database
  /** Absent for a store in memory. */
  readonly shared?: SharedFile
  /** Call before a commit. Throws if the file has been deleted or replaced, or has had another owner. */
  checkInPlace(): void
  /** Call between commits. It never throws. */
  trimLog(): void
  close(): void
}

const sizeOf = (path: string): number => fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0

function refusal(path: string, what: string): TposError {
  return new TposError('STORE_FAILED', `the store ${show(path)} ${what}`)
}

export function isDamage(error: unknown): boolean {
  return codeOf(error) === SQLITE_CORRUPT || codeOf(error) === SQLITE_NOTADB
}

export function damaged(path: string, how: unknown): TposError {
  return refusal(path, `is corrupt (${messageOf(how)}). tpos will not write to it. Restore a backup.`)
}

/** Opens a store for this executive alone, creating it if need be. A file that is refused is left as it was. */
export function openFile(given: string, warn: (message: string) => void = () => {}): StoreFile {
  if (given === IN_MEMORY) {
    const db = connect(IN_MEMORY)
    migrate(db)
    return { db, checkInPlace: () => {}, trimLog: () => {}, close: () => db.close() }
  }
  const held: { close(): unknown }[] = []
  const close = (): void => {
    for (const each of held.splice(0).reverse()) each.close()
  }
  try {
    const path = followLinks(given)
    fs.mkdirSync(dirname(path), { recursive: true })
    checkSidecars(path, given)
    const found = fs.statSync(path, { throwIfNoEntry: false })
    if (found?.isFile() === false) throw refusal(path, 'is not a file. Name one, such as tpos.db.')
    if (found && isMountPoint(path)) {
      // A new store is made by a rename, which cannot replace a mount.
      if (found.size === 0) throw refusal(path, MOUNTED_ALONE)
      warn(`the store ${show(path)} ${MOUNTED_ALONE}`)
    }
    letOwnerRetakeLock(path)
    const wasUsedHere = fs.existsSync(`${path}-lock`)
    const hasOtherNames = (found?.nlink ?? 1) > 1
    if (hasOtherNames && (!wasUsedHere || sizeOf(path) === 0))
      throw refusal(path, `is a hard link to a file that has another name. ${ONE_NAME}`)
    // No executive can have a file that has no lock beside it, and a stranger's should not be given one.
    if (!wasUsedHere && sizeOf(path) > 0) checkHeader(path)
    const lock = new Lock(path)
    held.push(lock)
    if (sizeOf(path) === 0) create(path)
    else inspect(path, (db) => checkPages(path, db))
    if (hasOtherNames && isOpenElsewhere(path))
      throw new TposError(
        'STORE_LOCKED',
        `the store ${show(path)} has a hard link, and another program has it open. ${ONE_NAME}`,
      )
    const db = connect(path)
    held.push(db)
    db.exec(SETTINGS)
    migrate(db)
    const log = new Log(db, path, warn)
    const ownership = new Ownership(lock, { path, db, log, warn })
    held[0] = ownership
    return {
      db,
      shared: { path, inode: ownership.inode },
      checkInPlace: () => ownership.check(),
      trimLog: () => log.trim(),
      close(): void {
        log.empty()
        close()
      },
    }
  } catch (error) {
    close()
    throw error
  }
}

/** SQLite looks for a store's log only beside the file itself, and follows no link to it. */
function checkSidecars(path: string, given: string): void {
  const link = SIDECARS.map((end) => path + end).find(isLink)
  if (link) throw refusal(path, `has a symbolic link as ${show(link)}. Link only the store's own file, or its folder.`)
  const stray = `${given}-wal`
  if (sizeOf(stray) > 0 && followLinks(stray) !== `${path}-wal`)
    throw refusal(
      path,
      `may have commits in ${show(stray)}, beside its link. If that log is this store's, move it beside the store. If not, move it away.`,
    )
}

/** Under another name first, so that a crash cannot leave half a store. */
function create(path: string): void {
  const draft = `${path}-new`
  for (const file of [draft, `${draft}-journal`, ...SIDECARS.map((end) => path + end)]) fs.rmSync(file, { force: true })
  const db = connect(draft)
  try {
    // Each record that changes sends its whole page to the log, so half the usual size commits a quarter faster.
    db.exec('PRAGMA page_size = 2048')
    migrate(db)
    db.exec('PRAGMA journal_mode = WAL')
  } finally {
    db.close()
  }
  if (fs.existsSync(path)) fs.chmodSync(draft, fs.statSync(path).mode)
  fs.renameSync(draft, path)
  syncToDisk(dirname(path))
  syncToDisk(dirname(dirname(path)))
}

export function syncToDisk(path: string): void {
  try {
    const fd = fs.openSync(path, 'r')
    try {
      fs.fsyncSync(fd)
    } finally {
      fs.closeSync(fd)
    }
  } catch (error) {
    // Windows and some file systems cannot sync a folder, and one that is not ours may be unreadable.
    if (!['EPERM', 'EISDIR', 'EINVAL', 'EACCES'].includes(Object(error).code)) throw error
  }
}

/** Looks into a store through a connection that cannot change it. Throws if it is not one that this release reads. */
export function inspect(path: string, look: (db: Database) => void): void {
  checkHeader(path)
  const db = connect(path, true)
  try {
    db.exec('PRAGMA busy_timeout = 5000')
    checkVersion(path, scalar(db, 'PRAGMA user_version'))
    look(db)
  } catch (error) {
    throw isDamage(error) ? damaged(path, error) : error
  } finally {
    db.close()
  }
}

function checkHeader(path: string): void {
  const header = Buffer.alloc(100)
  const fd = fs.openSync(path, 'r')
  try {
    fs.readSync(fd, header)
  } finally {
    fs.closeSync(fd)
  }
  if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw refusal(path, 'is not an SQLite file, or is corrupt. Name another file, or restore a backup.')
  }
  if (header.readUInt32BE(68) !== APPLICATION_ID) {
    throw refusal(path, "is another program's SQLite file. Name a file for tpos alone.")
  }
  checkVersion(path, header.readUInt32BE(60))
  // A backup is not in WAL mode, but SQLite would still play into it the log of the file that it replaced.
  if (header[18] === 1 && sizeOf(`${path}-wal`) > 0) {
    throw refusal(path, 'is a backup, and the -wal and -shm files beside it belong to another store. Move them away.')
  }
}

function checkVersion(path: string, version: number): void {
  if (version <= MIGRATIONS.length) return
  throw refusal(
    path,
    `has format ${version}, from a newer tpos. This one reads up to ${MIGRATIONS.length}. Upgrade tpos.`,
  )
}

function checkPages(path: string, db: Database): void {
  const verdict = sizeOf(path) > MAX_CHECKED_BYTES ? 'ok' : scalar<string>(db, 'PRAGMA quick_check(1)')
  if (verdict !== 'ok') throw damaged(path, verdict.split('\n').at(-1))
}
