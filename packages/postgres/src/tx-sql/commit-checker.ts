// Checks a unit with SQL from a second connection, before the unit commits.
import { randomInt } from 'node:crypto'
import type { Retention } from '@tpos/store'
import type { PoolClient } from 'pg'
import type { Round } from '../commit-rounds.js'
import type { Database } from '../database.js'
import { identifier, Sql, sql } from '../sql/text.js'
import type { Reason } from '../verdicts.js'
import { UNSYNCED } from '../writer.js'

/** The witness must outlast the unit's wait for the node, and then the server's own limit on the commit. */
const LIFE_IN_TIMEOUTS = 4

export interface Judgement {
  readonly reasons: Reason[]
  /** The ids of the unit's follow-up jobs that are in the store already. */
  readonly repeats: string[]
}

/**
 * Judges a unit with SQL by the latest state, which the unit's own snapshot hides.
 *
 * The checker can then keep a transaction open, which the SQL functions call the witness. PostgreSQL may order a
 * SERIALIZABLE transaction before another that committed earlier, but records are ordered by their commits. PostgreSQL
 * never reorders a pivot: a transaction that has written what an open transaction has read. So the witness reads a
 * table, and the unit becomes a pivot by writing that table.
 */
export class CommitChecker {
  private readonly witnessId = randomInt(2 ** 31)
  private client: PoolClient | undefined

  constructor(
    private readonly db: Database,
    private readonly retention: Retention,
  ) {}

  /**
   * The statement that makes the unit a pivot. Run it in the unit's own transaction, after `judge` has kept a witness.
   */
  get makePivot(): Sql {
    return sql`SELECT face_witness(${this.witnessId})`
  }

  /**
   * Uses a connection from the readers' pool, since every writer may be waiting for the record lock that the unit
   * holds.
   */
  async judge(round: Round, keepsWitness: boolean): Promise<Judgement> {
    const { db, retention } = this
    const { schema, timeoutMs } = db.address
    const judging = sql`${UNSYNCED}; SELECT * FROM judge_apart(${round}, ${db.node}, ${retention.endedMs}, ${retention.failedMs})`
    if (!keepsWitness) return (await db.query<Judgement>(judging))[0] as Judgement
    const lifeMs = new Sql(`${Math.ceil(LIFE_IN_TIMEOUTS * timeoutMs)}`)
    const judgeAndWitness = sql`BEGIN; ${judging}; COMMIT; BEGIN ISOLATION LEVEL SERIALIZABLE READ WRITE;
      SET LOCAL idle_in_transaction_session_timeout = ${lifeMs}; SELECT FROM ${identifier(schema)}.bear_witness(${this.witnessId})`
    return db.retrying(async (client) => {
      const [judgement] = await db.transact<Judgement>(client, judgeAndWitness).catch((error) => {
        client.release(true)
        throw error
      })
      this.client = client
      return judgement as Judgement
    })
  }

  /** Ends the witness. Call this once the unit's transaction has ended, or will not commit. */
  close(): void {
    const { client } = this
    this.client = undefined
    if (!client) return
    this.db.send(client, sql`ROLLBACK`).then(
      () => client.release(),
      () => client.release(true),
    )
  }
}
