import { type Stats, statSync } from 'node:fs'
import { messageOf, show, TposError } from '@tpos/protocol'
import { codeOf, connect, type Database, SQLITE_BUSY } from './driver.js'

/** How often an owner looks whether its lock file is still there. */
export const LOCK_WATCH_MS = 200
/** How long a newcomer leaves a lock file that has gone, or is new, for the store's owner to take again. */
const RETAKE_MS = 5 * LOCK_WATCH_MS

const statOf = (file: string): Stats | undefined => statSync(file, { throwIfNoEntry: false })

/**
 * Makes one executive the owner of a store. The lock is on a second file, so that the store itself stays open to readers.
 * The operating system drops it when the process ends, however that comes, and SQLite also upholds it between threads.
 */
export class Lock {
  private readonly db: Database
  private readonly file: string
  private readonly inode: number | undefined

  constructor(path: string) {
    this.file = `${path}-lock`
    let db: Database | undefined
    try {
      if (statOf(this.file)?.isFile() === false) throw new Error('it is not a file')
      db = connect(this.file)
      this.inode = statOf(this.file)?.ino
      // SQLite opens a file that it may not write as read-only, and then grants EXCLUSIVE to all who ask.
      // The write, which is never committed, fails in that case.
      db.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE; PRAGMA user_version = 1')
      this.db = db
    } catch (error) {
      db?.close()
      if (codeOf(error) === SQLITE_BUSY)
        throw new TposError(
          'STORE_LOCKED',
          `another executive has the store ${show(path)} open. Close that one, or give this one a \`store\` of its own.`,
        )
      throw new TposError(
        'STORE_FAILED',
        `the store ${show(path)} cannot be locked: ${messageOf(error)}. This user must be able to write to its folder and to ${show(this.file)}. Change their owner, or delete that file while no executive runs.`,
      )
    }
  }

  /** False once the file has been deleted or replaced, since a lock on the old one keeps nobody out. */
  get isInPlace(): boolean {
    return this.inode !== undefined && statOf(this.file)?.ino === this.inode
  }

  close(): void {
    this.db.close()
  }
}

/** Blocks for a moment if the store may be open under a lock file that has since been deleted or replaced. */
export function letOwnerRetakeLock(path: string): void {
  const inUse = statOf(`${path}-shm`)
  const lock = statOf(`${path}-lock`)
  if (!inUse || (lock && lock.ctimeMs <= inUse.birthtimeMs)) return
  const waitMs = RETAKE_MS - (lock ? Math.max(Date.now() - lock.ctimeMs, 0) : 0)
  if (waitMs > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, waitMs)
}

/** Whether any program has the file open, by any name. Unlike the lock, this cannot tell an owner from a reader. */
export function isOpenElsewhere(path: string): boolean {
  const db = connect(path)
  try {
    db.exec('PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK')
    return false
  } catch (error) {
    if (codeOf(error) === SQLITE_BUSY) return true
    throw error
  } finally {
    db.close()
  }
}
