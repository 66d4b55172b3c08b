import { statSync } from 'node:fs'
import { formatSize, MiB, show } from '@tpos/protocol'
import type { Database } from './driver.js'

/** How long a commit waits for another program's lock. */
export const BUSY_MS = 5000
/** SQLite's own checkpoints keep the log below this, unless readers are always in their way. */
export const MAX_LOG_BYTES = 64 * MiB
/** How long a checkpoint waits for readers. A copy's snapshot lasts a few milliseconds. */
const PATIENCE_MS = 50

/** What `wal_checkpoint` answers. `log` and `checkpointed` count pages. */
interface Checkpoint {
  readonly busy: number
  readonly log: number
  readonly checkpointed: number
}

/** Keeps the write-ahead log short. SQLite starts it afresh only at a moment when no reader is using it. */
export class Log {
  private bytes = 0
  private trimAt = MAX_LOG_BYTES
  private warnAt = 0

  constructor(
    private readonly db: Database,
    private readonly path: string,
    private readonly warn: (message: string) => void,
    private readonly turns: { during<T>(work: () => T): T },
  ) {}

  /** Notes its size, and gives its inode. */
  look(): number | undefined {
    const stats = statSync(`${this.path}-wal`, { throwIfNoEntry: false })
    this.bytes = stats?.size ?? 0
    return stats?.ino
  }

  /** Waits for the readers, if the log has outgrown its limit. One that stays is waited for again after as much growth. */
  trim(): void {
    if (this.bytes <= MAX_LOG_BYTES) {
      this.trimAt = MAX_LOG_BYTES
      this.warnAt = 0
    }
    if (this.bytes <= this.trimAt) return
    const outcome = this.empty()
    if (outcome?.busy === 0) return
    this.trimAt = this.bytes + MAX_LOG_BYTES
    // A reader that is only a little behind is a copy on a busy machine, and will be gone in a moment.
    if (outcome && outcome.checkpointed < outcome.log * 0.75 && this.bytes >= this.warnAt) this.warnOfReader()
  }

  /** Moves every commit into the file itself. A reader or the disk may prevent that, which loses nothing. */
  empty(): Checkpoint | undefined {
    try {
      this.db.exec(`PRAGMA busy_timeout = ${PATIENCE_MS}`)
      return this.turns.during(() => this.db.prepare('PRAGMA wal_checkpoint(TRUNCATE)').get<Checkpoint>())
    } catch {
      return undefined
    } finally {
      this.db.exec(`PRAGMA busy_timeout = ${BUSY_MS}`)
    }
  }

  private warnOfReader(): void {
    this.warnAt = 2 * this.bytes
    this.warn(
      `the store's WAL file ${show(`${this.path}-wal`)} has grown to ${formatSize(this.bytes)}, and grows for as long as a reader keeps its transaction open. ` +
        'That is another program, such as an SQLite shell or a backup, or a handler that is stuck in a loop after a read. End that reader, and never delete the file.',
    )
  }
}
