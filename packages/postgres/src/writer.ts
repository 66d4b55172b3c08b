// Runs writes so that the outcome of each can be learnt, even if its connection is lost.
import { realNow, sleep, TposError } from '@tpos/protocol'
import { type Database, isClean, sqlStateOf } from './database.js'
import { nameOf, type Receipt, TRIES } from './receipts.js'
import { type Sql, sql } from './sql/text.js'

const RETRY_MS = 100
/** The SQLSTATEs of a deadlock, and of two nodes that inserted one key at once. */
const RACES = ['40P01', '23505']
const MAX_RACES = 8
const NOT_COMMITTED = 'This did not commit.'

/**
 * Makes the transaction sync whatever the server's default, since a result is reported only once on disk. A stricter
 * default stands.
 */
export const SYNCED = sql`SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`
/** Skips the sync, for a transaction that may be lost in a crash of the server. */
export const UNSYNCED = sql`SET LOCAL synchronous_commit = off`

/** The SQL call that records a write's result under its receipt. The call must be in the write's own transaction. */
export function withReceipt({ epoch, serial }: Receipt, result: Sql): Sql {
  return sql`sign_receipt(${epoch}, ${serial}, ${result}) AS result`
}

/** Runs writes, and finds out what became of those whose connection was lost. */
export class Writer {
  /** The writes in doubt. Until such a write has been looked up, it might yet commit. */
  private readonly doubts = new Set<Receipt>()

  constructor(private readonly db: Database) {}

  /**
   * Returns the result that the statements recorded with `withReceipt`. A write that is found not to have committed is
   * tried again.
   */
  async write<Result>(receipt: Receipt, statements: (attempt: Receipt) => Sql): Promise<Result> {
    const { db } = this
    const giveUpAt = realNow() + db.address.timeoutMs / 2
    for (let tries = 0, races = 0; ; ) {
      const client = await db.connect(db.writers).catch((error) => Promise.reject(db.explain(error, NOT_COMMITTED)))
      try {
        const attempt = { ...receipt, serial: receipt.serial + tries }
        const [row] = await db.transactAndRelease<{ result: Result }>(client, sql`${SYNCED}; ${statements(attempt)}`)
        return row?.result as Result
      } catch (error) {
        if (RACES.includes(sqlStateOf(error)) && ++races < MAX_RACES) continue
        if (isClean(error)) throw error
        const found = await this.settle<Result>(receipt, tries, error)
        if (found !== null) return found
        if (++tries === TRIES || realNow() > giveUpAt) throw db.explain(error, NOT_COMMITTED)
      }
    }
  }

  /**
   * The result of a write whose connection was lost, or null if the write did not commit. Throws `IN_DOUBT` if the
   * server stays away.
   */
  async settle<Result>(receipt: Receipt, lastTry: number, lost: unknown): Promise<Result | null> {
    const giveUpAt = realNow() + this.db.address.timeoutMs / 2
    while (realNow() < giveUpAt) {
      try {
        return await this.lookUp<Result>(receipt, lastTry)
      } catch {
        await sleep(RETRY_MS)
      }
    }
    this.doubts.add(receipt)
    throw new TposError('IN_DOUBT', this.db.explain(lost, 'Whether this committed is not known yet.').message)
  }

  /**
   * Reads a write's receipt, and uses up the write's serials, so that the answer is final. If the write is committing,
   * the look-up waits for the write's lock on the receipt. If the write has not got so far, it will fail at the
   * receipt.
   */
  async lookUp<Result>({ epoch, serial }: Receipt, lastTry = TRIES - 1): Promise<Result | null> {
    const [row] = await this.db.query<{ result: Result | null }>(sql`${SYNCED};
      INSERT INTO receipts AS r VALUES (${epoch}, ${serial + lastTry}, now_ms()) ON CONFLICT (epoch) DO UPDATE
      SET serial = greatest(r.serial, excluded.serial), at = excluded.at, result = CASE WHEN r.serial >= ${serial} THEN r.result END
      RETURNING result`)
    return row?.result ?? null
  }

  /** Notes that the answer to a claim was lost, so that `settleAll` gives back any jobs that the claim took. */
  noteLostClaim(receipt: Receipt): void {
    this.doubts.add(receipt)
  }

  /** Afterwards no write that was in doubt can still take effect, and any job that such a write claimed waits again. */
  async settleAll(): Promise<void> {
    for (const receipt of [...this.doubts]) {
      if (await this.lookUp(receipt)) {
        await this.db.query(sql`UPDATE jobs SET status = ready_status(crashes)
          WHERE status = 'running' AND node = ${this.db.node} AND claim = ${nameOf(receipt)}`)
      }
      this.doubts.delete(receipt)
    }
  }
}
