import * as fs from 'node:fs'
import { MiB, messageOf, show, TposError } from '@tpos/protocol'
import { codeOf, connect, type Database, SQLITE_CORRUPT, SQLITE_NOTADB, scalar } from './driver.js'
import { followLinks, isLink, isOpenHere } from './location.js'
import { APPLICATION_ID, MIGRATIONS } from './migrations.js'

/** Checking every page of a larger file would hold up a restart. Damage in one is found when it is read. */
const MAX_CHECKED_BYTES = 128 * MiB
const MAGIC = 'SQLite format 3\0'
export const SIDECARS = ['-wal', '-shm', '-journal']
const STRANGER = "is another program's SQLite file. Name a file for tpos alone."

export const sizeOf = (path: string): number => fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0

export function refusal(path: string, what: string): TposError {
  return new TposError('STORE_FAILED', `the store ${show(path)} ${what}`)
}

export function isDamage(error: unknown): boolean {
  return codeOf(error) === SQLITE_CORRUPT || codeOf(error) === SQLITE_NOTADB
}

export function damaged(path: string, how: unknown): TposError {
  return refusal(path, `is corrupt (${messageOf(how)}). tpos will not write to it. Restore a backup.`)
}

/** SQLite looks for a store's log only beside the file itself, and follows no link to it. */
export function checkSidecars(path: string, given: string): void {
  const link = SIDECARS.map((end) => path + end).find(isLink)
  if (link) throw refusal(path, `has a symbolic link as ${show(link)}. Link only the store's own file, or its folder.`)
  const stray = `${given}-wal`
  if (sizeOf(stray) > 0 && followLinks(stray) !== `${path}-wal`)
    throw refusal(
      path,
      `may have commits in ${show(stray)}, beside its link. If that log is this store's, move it beside the store. If not, move it away.`,
    )
}

/** Looks into a store through a connection that cannot change it. Throws if it is not one that this release reads. */
export function inspect(path: string, look: (db: Database) => void): void {
  checkHeader(path)
  const db = connect(path, true)
  try {
    db.exec('PRAGMA busy_timeout = 5000')
    checkFormat(path, db)
    look(db)
  } catch (error) {
    throw isDamage(error) ? damaged(path, error) : error
  } finally {
    db.close()
  }
}

/** Gives the format of a store that this release reads. */
export function checkFormat(path: string, db: Database): number {
  if (scalar(db, 'PRAGMA application_id') !== APPLICATION_ID) throw refusal(path, STRANGER)
  const version = scalar<number>(db, 'PRAGMA user_version')
  checkVersion(path, version)
  return version
}

export function checkHeader(path: string): void {
  // Closing the descriptor below would drop the locks of this process's other connections, such as a producer's.
  if (isOpenHere(path)) return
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
    throw refusal(path, STRANGER)
  }
  checkVersion(path, header.readUInt32BE(60))
  // A backup is not in WAL mode, but SQLite would still play into it the log of the file that it replaced.
  if (header[18] === 1 && sizeOf(`${path}-wal`) > 0) {
    throw refusal(path, 'is a backup, and the -wal and -shm files beside it belong to another store. Move them away.')
  }
}

export function checkVersion(path: string, version: number): void {
  if (version <= MIGRATIONS.length) return
  throw refusal(
    path,
    `has format ${version}, from a newer tpos. This one reads up to ${MIGRATIONS.length}. Upgrade tpos.`,
  )
}

export function checkPages(path: string, db: Database): void {
  const verdict = sizeOf(path) > MAX_CHECKED_BYTES ? 'ok' : scalar<string>(db, 'PRAGMA quick_check(1)')
  if (verdict !== 'ok') throw damaged(path, verdict.split('\n').at(-1))
}
