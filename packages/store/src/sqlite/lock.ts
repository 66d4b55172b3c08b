import { type Stats, statSync } from 'node:fs'
import { messageOf, show, TposError } from '@tpos/protocol'
import { connect, type Database, pause, tryLock } from './driver.js'

/** How often an owner looks whether its lock file is still there. */
export const LOCK_WATCH_MS = 200
/** How long a newcomer leaves a lock file that has gone, or is new, for the store's owner to take again. */
const RETAKE_MS = 5 * LOCK_WATCH_MS
/** How long a newcomer waits for another that makes, checks or upgrades the store. */
const PREPARE_MS = 300_000
const RETRY_MS = 10

const statOf = (file: string): Stats | undefined => statSync(file, { throwIfNoEntry: false })

const isOwned = (lockFile: Database): boolean => !tryLock(lockFile, 'PRAGMA schema_version')

function owned(path: string): TposError {
  return new TposError(
    'STORE_LOCKED',
    `another executive has the store ${show(path)} open. To submit jobs to that one, use a producer (\`createProducer\` of tpos/producer). To run several executives on one store, use PostgreSQL.`,
  )
}

function stuck(path: string): TposError {
  return new TposError(
    'STORE_FAILED',
    `another program has been opening or upgrading the store ${show(path)} for ${PREPARE_MS / 60_000} minutes. Let it finish, or end it.`,
  )
}

/**
 * Makes one executive the owner of a store. The lock is on a second file, so that the store itself stays open to readers.
 * The operating system drops it when the process ends, however that comes, and SQLite also upholds it between threads.
 *
 * A `preparer` makes, checks or upgrades the store. Its lock lets others read the lock file and an `owner`'s does not.
 * That is how a newcomer knows to wait for the one, and to give way to the other.
 */
export class Lock {
  private readonly db: Database
  private readonly file: string
  private readonly inode: number | undefined

  constructor(path: string, as: 'owner' | 'preparer') {
    this.file = `${path}-lock`
    let db: Database | undefined
    try {
      if (statOf(this.file)?.isFile() === false) throw new Error('it is not a file')
      db = connect(this.file)
      this.inode = statOf(this.file)?.ino
      // SQLite opens a file that it may not write as read-only, and then grants EXCLUSIVE to all who ask.
      // The write, which is never committed, fails in that case.
      const take = `PRAGMA journal_mode = MEMORY; BEGIN ${as === 'owner' ? 'EXCLUSIVE' : 'IMMEDIATE'}; PRAGMA user_version = 1`
      for (const deadline = performance.now() + PREPARE_MS; !tryLock(db, take); pause(1 + Math.random() * RETRY_MS)) {
        if (isOwned(db)) throw owned(path)
        if (performance.now() > deadline) throw stuck(path)
      }
      this.db = db
    } catch (error) {
      db?.close()
      if (error instanceof TposError) throw error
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
  if (waitMs > 0) pause(waitMs)
}

/** Whether any program has the file open, by any name. Unlike the lock, this cannot tell an owner from a reader. */
export function isOpenElsewhere(path: string): boolean {
  const db = connect(path)
  try {
    return !tryLock(db, 'PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK')
  } finally {
    db.close()
  }
}

/** Whether an executive has the store now. One that is starting tries again if this is in its way. */
export function hasOwner(path: string): boolean {
  if (!statOf(`${path}-lock`)) return false
  const db = connect(`${path}-lock`, true)
  try {
    return isOwned(db)
  } finally {
    db.close()
  }
}
