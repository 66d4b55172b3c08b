import { setTimeout as sleep } from 'node:timers/promises'
import { TposError } from '@tpos/protocol'
import { type Database, isClean, sqlStateOf } from './database.js'
import { nameOf, type Receipt, TRIES } from './receipts.js'
import { type Sql, sql } from './sql/text.js'

const RETRY_MS = 100
/** A deadlock, or two nodes that inserted one key at once. */
const RACES = ['40P01', '23505']
const MAX_RACES = 8
const NOT_COMMITTED = 'This did not commit.'

/** A result is reported only once it is on disk, whatever the server's default. A stricter default stands. */
export const SYNCED = sql`SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`
/** For what may be lost in a crash of the server. */
export const UNSYNCED = sql`SET LOCAL synchronous_commit = off`

/** The call that records a write's result, which must be part of that write. */
export function withReceipt({ epoch, serial }: Receipt, result: Sql): Sql {
  return sql`sign_receipt(${epoch}, ${serial}, ${result}) AS result`
}

/** Runs writes, and finds out what became of those whose connection was lost. */
export class Writer {
  /** Writes in doubt. Until one has been looked up, it might yet commit. */
  private readonly doubts = new Set<Receipt>()

  constructor(private readonly db: Database) {}

  /** Gives the result that the statements signed. One that is found not to have committed is tried again. */
  async write<Result>(receipt: Receipt, statements: (attempt: Receipt) => Sql): Promise<Result> {
    const { db } = this
    const giveUpAt = performance.now() + db.address.timeoutMs / 2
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
        if (++tries === TRIES || performance.now() > giveUpAt) throw db.explain(error, NOT_COMMITTED)
      }
    }
  }

  /** The result of a write whose connection was lost, or null if it did not commit. Throws `IN_DOUBT` if the server stays away. */
  async settle<Result>(receipt: Receipt, lastTry: number, lost: unknown): Promise<Result | null> {
    const giveUpAt = performance.now() + this.db.address.timeoutMs / 2
    while (performance.now() < giveUpAt) {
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
   * Looking also uses up the write's serials. If it is committing, this waits for its lock on the
   * receipt; if it has not got so far, it will fail there. So the answer is final.
   */
  async lookUp<Result>({ epoch, serial }: Receipt, lastTry = TRIES - 1): Promise<Result | null> {
    const [row] = await this.db.query<{ result: Result | null }>(sql`${SYNCED};
      INSERT INTO receipts AS r VALUES (${epoch}, ${serial + lastTry}, now_ms()) ON CONFLICT (epoch) DO UPDATE
      SET serial = greatest(r.serial, excluded.serial), at = excluded.at, result = CASE WHEN r.serial >= ${serial} THEN r.result END
      RETURNING result`)
    return row?.result ?? null
  }

  /** The answer to a claim was lost, so any jobs that it took must be given back. */
  noteLostClaim(receipt: Receipt): void {
    this.doubts.add(receipt)
  }

  /** After this, no write that was in doubt can still take effect, and any job that one has claimed waits again. */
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
