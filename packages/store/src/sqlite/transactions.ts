import type { Receipt } from '../receipt.js'
import {
  codeOf,
  type Database,
  prepareAll,
  SQLITE_FULL,
  SQLITE_IOERR_WRITE,
  type Statement,
  transact,
} from './driver.js'

const MAX_GROUPS_PER_MS = 1024

const SQL = {
  begin: 'BEGIN',
  end: 'COMMIT',
  sign: 'INSERT OR REPLACE INTO receipts VALUES (?, ?, ?, ?)',
  receipt: 'SELECT serial, refused FROM receipts WHERE epoch = ?',
  sweep: 'DELETE FROM receipts WHERE at < ?',
}

/** A commit failed in a way that may have left it in the log, and nothing has been written over it since. */
export class Doubt extends Error {}

/** Runs groups of work as SQLite transactions, and keeps the receipts that tell later whether one committed. */
export class Transactions {
  /** Rises with each group that writes. */
  stamp: number
  private readonly sql: Record<keyof typeof SQL, Statement>
  /** The units of this group that do not commit, as `serial.index`. Only an epoch's last group can be in doubt. */
  private refused: string[] = []
  private isInDoubt = false

  constructor(
    private readonly db: Database,
    private readonly date: () => number,
  ) {
    // A unit may read before and after the death of the store's thread, so no stamp of an earlier engine may come again.
    this.stamp = date() * MAX_GROUPS_PER_MS
    this.sql = prepareAll(db, SQL)
  }

  /** Runs reading methods on one snapshot, which also spares each statement the taking of a lock. */
  reading<T>(work: () => T): T {
    if (this.isInDoubt) this.fence()
    this.sql.begin.run()
    try {
      return work()
    } finally {
      this.sql.end.run()
    }
  }

  /** Runs writing methods as one group, with one sync. */
  writing<T>(receipts: readonly Receipt[], work: () => T): T {
    if (this.isInDoubt) this.fence()
    let isCommitting = false
    try {
      this.stamp++
      this.refused = []
      return transact(this.db, () => {
        const result = work()
        const now = this.date()
        for (const { epoch, serial } of receipts) this.sql.sign.run(epoch, serial, JSON.stringify(this.refused), now)
        isCommitting = true
        return result
      })
    } catch (error) {
      // A write that failed left no commit mark. A sync that failed did, and recovery after a crash would honour it.
      if (!isCommitting || codeOf(error) === SQLITE_FULL || codeOf(error) === SQLITE_IOERR_WRITE)
        throw this.shrink(error)
      this.isInDoubt = true
      try {
        this.fence()
      } catch {
        throw new Doubt((error as Error).message)
      }
      throw error
    }
  }

  noteRefusal(serial: number, index: number): void {
    this.refused.push(`${serial}.${index}`)
  }

  didCommit({ epoch, serial }: Receipt, index: number): boolean {
    const last = this.sql.receipt.get<{ serial: number; refused: string }>(epoch)
    return last !== undefined && last.serial >= serial && !last.refused.includes(`"${serial}.${index}"`)
  }

  forgetReceipts(before: number): void {
    this.sql.sweep.run(before)
  }

  /** Writes over the start of a doubtful commit in the log, after which it can never be recovered. */
  private fence(): void {
    transact(this.db, () => this.sql.sign.run('fence', ++this.stamp, '[]', this.date()))
    this.isInDoubt = false
  }

  /** On a full disk, moving the log into the file lets the next commit use the log's space again. */
  private shrink(error: unknown): unknown {
    try {
      this.db.exec('PRAGMA wal_checkpoint(PASSIVE)')
    } catch {
      // There is no room for that either. The first error says so.
    }
    return error
  }
}
