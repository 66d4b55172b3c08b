import * as fs from 'node:fs'
import { dirname } from 'node:path'
import { MiB, messageOf, show, TposError } from '@tpos/protocol'
import type { SharedFile } from '../store.js'
import { codeOf, connect, type Database, SQLITE_BUSY, SQLITE_CORRUPT, SQLITE_NOTADB, scalar } from './driver.js'
import { BUSY_MS, Log, MAX_LOG_BYTES } from './log.js'
import { APPLICATION_ID, MIGRATIONS, migrate } from './migrations.js'

export const IN_MEMORY = ':memory:'

/** Checking every page of a larger file would hold up a restart. Damage in one is found when it is read. */
const MAX_CHECKED_BYTES = 128 * MiB
const MAGIC = 'SQLite format 3\0'
const SIDECARS = ['-wal', '-shm', '-journal']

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
  /** Throws if the file has been deleted or replaced. SQLite would go on committing to it, and all would be lost. */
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
export function openFile(given: string): StoreFile {
  if (given === IN_MEMORY) {
    const db = connect(IN_MEMORY)
    migrate(db)
    return { db, checkInPlace: () => {}, trimLog: () => {}, close: () => db.close() }
  }
  const held: Database[] = []
  const close = (): void => {
    for (const db of held.splice(0).reverse()) db.close()
  }
  try {
    fs.mkdirSync(dirname(given), { recursive: true })
    const path = fs.existsSync(given) ? fs.realpathSync(given) : given
    if (fs.existsSync(path) && !fs.statSync(path).isFile())
      throw refusal(path, 'is not a file. Name one, such as tpos.db.')
    // No executive can have a file that has no lock beside it, and a stranger's should not be given one.
    if (!fs.existsSync(`${path}-lock`) && sizeOf(path) > 0) checkHeader(path)
    held.push(lock(path))
    if (sizeOf(path) === 0) create(path)
    else inspect(path, (db) => checkPages(path, db))
    const db = connect(path)
    held.push(db)
    db.exec(SETTINGS)
    migrate(db)
    const log = new Log(db, path)
    const inode = fs.statSync(path).ino
    const logInode = log.look()
    const checkInPlace = (): void => {
      if (fs.statSync(path, { throwIfNoEntry: false })?.ino !== inode || log.look() !== logInode)
        throw refusal(
          path,
          'has been deleted, moved or replaced while open. This did not commit. Restart the executive.',
        )
    }
    return {
      db,
      shared: { path: fs.realpathSync(path), inode },
      checkInPlace,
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

/**
 * The lock is on a second file, so that the store itself stays open to readers. The operating system
 * drops it when the process ends, however that comes, and SQLite also upholds it between threads.
 */
function lock(path: string): Database {
  const db = connect(`${path}-lock`)
  try {
    db.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE')
    return db
  } catch (error) {
    db.close()
    if (codeOf(error) !== SQLITE_BUSY) throw error
    throw new TposError(
      'STORE_LOCKED',
      `another executive has the store ${show(path)} open. Close that one, or give this one a \`store\` of its own.`,
    )
  }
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
