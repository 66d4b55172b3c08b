import { statSync } from 'node:fs'
import { show, TposError } from '@tpos/protocol'
import { type Database, scalar } from './driver.js'
import { LOCK_WATCH_MS, Lock } from './lock.js'
import type { Log } from './log.js'

interface Parts {
  readonly path: string
  readonly db: Database
  readonly log: Pick<Log, 'look'>
  readonly warn: (message: string) => void
}

/** Sees to it that an open store is still the one at its path, and still has this executive as its only owner. */
export class Ownership {
  readonly inode: number
  private readonly logInode: number | undefined
  /** Changes only when another connection commits. */
  private readonly dataVersion: number
  private readonly watch: NodeJS.Timeout
  private isLost = false

  constructor(
    private lock: Lock,
    private readonly parts: Parts,
  ) {
    this.inode = statSync(parts.path).ino
    this.dataVersion = scalar(parts.db, 'PRAGMA data_version')
    this.logInode = parts.log.look()
    this.watch = setInterval(() => {
      try {
        if (!this.lock.isInPlace) this.check()
      } catch {
        // The next write makes the same check, and reports its failure.
      }
    }, LOCK_WATCH_MS).unref()
  }

  /** Throws if a commit would be lost with its file, or be made beside another owner's. */
  check(): void {
    const { path, log } = this.parts
    if (statSync(path, { throwIfNoEntry: false })?.ino !== this.inode || log.look() !== this.logInode)
      throw this.refusal('has been deleted, moved or replaced while open')
    if (!this.isLost && !this.lock.isInPlace) this.retake()
    if (this.isLost) throw this.refusal('had its -lock file deleted or replaced, and another program has used it since')
  }

  close(): void {
    clearInterval(this.watch)
    this.lock.close()
  }

  /** What this executive remembers of jobs and records is out of date if another has had the store, even for a moment. */
  private retake(): void {
    const { path, db, warn } = this.parts
    let lock: Lock
    try {
      lock = new Lock(path)
    } catch (error) {
      this.isLost = Object(error).code === 'STORE_LOCKED'
      if (this.isLost) return
      throw error
    }
    try {
      this.isLost = scalar(db, 'PRAGMA data_version') !== this.dataVersion
      if (this.isLost) return
      ;[this.lock, lock] = [lock, this.lock]
    } finally {
      lock.close()
    }
    warn(
      `${show(`${path}-lock`)} was deleted or replaced, and tpos has locked it again. Leave that file alone: it keeps a second executive out.`,
    )
  }

  private refusal(what: string): TposError {
    return new TposError(
      'STORE_FAILED',
      `the store ${show(this.parts.path)} ${what}. This did not commit. Restart the executive.`,
    )
  }
}
