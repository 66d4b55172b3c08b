// What comes before a store is used, for an executive and a producer alike.
import * as fs from 'node:fs'
import { dirname } from 'node:path'
import { show, TposError } from '@tpos/protocol'
import { connect, type Database, scalar } from './driver.js'
import { checkHeader, checkPages, checkSidecars, inspect, refusal, SIDECARS, sizeOf } from './file-checks.js'
import { followLinks, isMountPoint } from './location.js'
import { isOpenElsewhere, Lock, letOwnerRetakeLock } from './lock.js'
import { BUSY_MS, MAX_LOG_BYTES } from './log.js'
import { MIGRATIONS, migrate } from './migrations.js'

const ONE_NAME = 'SQLite keeps a log for each name, so commits would be lost. Use a symbolic link, or a copy.'
const MOUNTED_ALONE =
  'is mounted by itself, so its latest commits and its lock would be outside the volume, and go with the container. Mount its folder instead.'

// A commit that splits a page sweeps the whole cache, so the cache is small, and grows only for a large group's changes.
export const SETTINGS = `
  PRAGMA busy_timeout = ${BUSY_MS};
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA fullfsync = ON;
  PRAGMA cache_size = -4096;
  PRAGMA cache_spill = 8192;
  PRAGMA wal_autocheckpoint = 20000;
  PRAGMA journal_size_limit = ${MAX_LOG_BYTES}`

type Role = 'executive' | 'producer'

/** Gives the real path of a store, once it is known that one can be kept there. */
export function locate(given: string, role: Role, warn: (message: string) => void): string {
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
  // The size comes first, since whoever is making the store makes its lock before it.
  const isEmpty = sizeOf(path) === 0
  const wasUsedHere = fs.existsSync(`${path}-lock`)
  // An executive could not tell a producer from the user of another name, and would refuse to start.
  if (hasOtherNames(path) && (!wasUsedHere || isEmpty || role === 'producer'))
    throw refusal(path, `is a hard link to a file that has another name. ${ONE_NAME}`)
  // No executive can have a file that has no lock beside it, and a stranger's should not be given one.
  if (!wasUsedHere && !isEmpty) checkHeader(path)
  return path
}

/**
 * Makes, checks or upgrades a store, and connects to it. A file that is refused is left as it was.
 * Throws `STORE_LOCKED` if an executive has the store, and that executive has then done all this.
 */
export function prepare(path: string, role: Role): Database {
  const lock = new Lock(path, 'preparer')
  let db: Database | undefined
  try {
    if (sizeOf(path) === 0) create(path)
    else {
      inspect(path, (found) => {
        // A producer may live for one submit, so it reads every page only before an upgrade.
        if (role === 'executive' || scalar(found, 'PRAGMA user_version') !== MIGRATIONS.length) checkPages(path, found)
      })
    }
    if (hasOtherNames(path) && isOpenElsewhere(path))
      throw new TposError(
        'STORE_LOCKED',
        `the store ${show(path)} has a hard link, and another program has it open. ${ONE_NAME}`,
      )
    db = connect(path)
    db.exec(SETTINGS)
    migrate(db)
    return db
  } catch (error) {
    db?.close()
    throw error
  } finally {
    lock.close()
  }
}

const hasOtherNames = (path: string): boolean => (fs.statSync(path, { throwIfNoEntry: false })?.nlink ?? 1) > 1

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
