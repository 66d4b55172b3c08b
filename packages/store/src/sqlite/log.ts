import { statSync } from 'node:fs'
import { MiB } from '@tpos/protocol'
import { type Database, scalar } from './driver.js'

/** How long a commit waits for another program's lock. */
export const BUSY_MS = 5000
/** SQLite's own checkpoints keep the log below this, unless readers are always in their way. */
export const MAX_LOG_BYTES = 64 * MiB
/** How long a checkpoint waits for readers. A copy's snapshot lasts a few milliseconds. */
const PATIENCE_MS = 50

/** Keeps the write-ahead log short. SQLite starts it afresh only at a moment when no reader is using it. */
export class Log {
  private bytes = 0
  private trimAt = MAX_LOG_BYTES

  constructor(
    private readonly db: Database,
    private readonly path: string,
  ) {}

  /** Notes its size, and gives its inode. */
  look(): number | undefined {
    const stats = statSync(`${this.path}-wal`, { throwIfNoEntry: false })
    this.bytes = stats?.size ?? 0
    return stats?.ino
  }

  /** Waits for the readers, if the log has outgrown its limit. One that stays is waited for again after as much growth. */
  trim(): void {
    if (this.bytes <= MAX_LOG_BYTES) this.trimAt = MAX_LOG_BYTES
    else if (this.bytes > this.trimAt && !this.empty()) this.trimAt = this.bytes + MAX_LOG_BYTES
  }

  /** Moves every commit into the file itself. False if a reader or the disk prevents that, which loses nothing. */
  empty(): boolean {
    try {
      this.db.exec(`PRAGMA busy_timeout = ${PATIENCE_MS}`)
      return scalar<number>(this.db, 'PRAGMA wal_checkpoint(TRUNCATE)') === 0
    } catch {
      return false
    } finally {
      this.db.exec(`PRAGMA busy_timeout = ${BUSY_MS}`)
    }
  }
}
