import { splitId } from '@tpos/store'
import { type Database, isClean } from './database.js'
import { TAKE_RECORD_LOCK } from './records.js'
import { type Sql, sql, texts } from './sql/text.js'
import { UNSYNCED } from './writer.js'

/** A node's holds on records. The statements for one rank run in order, so that no release overtakes its hold. */
export class Holds {
  private readonly wanted = new Set<number>()
  private readonly last = new Map<number, Promise<unknown>>()
  private hasFailedRelease = false
  /** A hold whose connection was lost may reach the server at any later time. */
  private hasLostHold = false

  constructor(private readonly db: Database) {}

  /** Takes the record lock too, so that every commit which has not seen the hold has ended before the holder reads. */
  take(rank: number, ids: readonly string[], prefixes: readonly string[]): Promise<void> {
    const { db } = this
    const rows = [...ids.map((id) => [...splitId(id), false]), ...prefixes.map((id) => [...splitId(id), true])]
    const taking = sql`${UNSYNCED}; ${TAKE_RECORD_LOCK}; ${this.deleting(sql`rank = ${rank}`)};
      INSERT INTO holds SELECT ${db.node}, ${rank}, h->>0, h->>1, (h->2)::boolean FROM jsonb_array_elements(${rows}) h`
    const noteLoss = (error: unknown): never => {
      this.hasLostHold ||= !isClean(error)
      throw error
    }
    this.wanted.add(rank)
    return this.inOrder(rank, () =>
      db.retrying((client) => db.transactAndRelease(client, taking).catch(noteLoss), db.writers),
    )
  }

  async release(rank: number): Promise<void> {
    if (!this.wanted.delete(rank)) return
    await this.inOrder(rank, () => this.db.query(sql`${UNSYNCED}; ${this.deleting(sql`rank = ${rank}`)}`)).catch(() => {
      this.hasFailedRelease = true
    })
  }

  /** Deletes the holds that a failure may have left. */
  async tidy(): Promise<void> {
    if (!this.hasFailedRelease && !this.hasLostHold) return
    const unwanted = sql`rank::text <> ALL ${texts([...this.wanted].map(String))}`
    this.hasFailedRelease = false
    await this.db.query(sql`${UNSYNCED}; ${this.deleting(unwanted)}`).catch(() => {
      this.hasFailedRelease = true
    })
  }

  private deleting(which: Sql): Sql {
    return sql`DELETE FROM holds WHERE node = ${this.db.node} AND ${which}`
  }

  private async inOrder(rank: number, work: () => Promise<unknown>): Promise<void> {
    const done = (this.last.get(rank) ?? Promise.resolve()).then(work, work)
    this.last.set(rank, done)
    try {
      await done
    } finally {
      if (this.last.get(rank) === done) this.last.delete(rank)
    }
  }
}
