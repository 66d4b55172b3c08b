import { setTimeout as sleep } from 'node:timers/promises'
import { decode, type Encoded, MAX_TIMER_MS, packError, TposError } from '@tpos/protocol'
import type { Commit, Evidence, Retention, SqlAnswer, Verdict } from '@tpos/store'
import type pg from 'pg'
import { type Database, isClean, stateOf } from './database.js'
import type { Receipt } from './receipts.js'
import type { Records, Signed } from './records.js'
import { addEvidence, type Round } from './rounds.js'
import { ownSettings, SessionCommit } from './session-commit.js'
import { identifier, type Sql, sql } from './sql/text.js'
import { OUTPUT_FORMATS } from './sql-values.js'
import { runStatement } from './statement.js'
import { Witness } from './witness.js'
import { UNSYNCED, type Writer } from './writer.js'

const CONFLICTS = ['40001', '40P01']
/** Limits that the role or the database sets on a transaction. Passing one is the unit's own fault, and not the store's. */
const OWN_LIMITS = ['25P03', '25P04', '53400']
/** At the commit, these come from tpos's own statements, and not from the unit's deferred constraints. */
const STORE_TROUBLE = /^(57|55|25|TP)/
const FIELDS = ['code', 'detail', 'hint', 'position', 'schema', 'table', 'column', 'constraint'] as const
const NOT_COMMITTED = 'This did not commit.'
const CANCEL_AGAIN_MS = 100

export interface Parts {
  readonly db: Database
  readonly pool: pg.Pool
  readonly writer: Writer
  readonly records: Records
  readonly retention: Retention
}

type Failure = Exclude<SqlAnswer, { rows: Encoded }>

/** The SERIALIZABLE transaction of one unit that uses `tx.sql`. Its statements run one after another. */
export class Session {
  /** When the statement under way was sent. */
  busySince: number | undefined
  private client: pg.PoolClient | undefined
  private last: Promise<unknown>
  /** Names the transaction on the server. */
  private backend: { pid: number; since: string } | undefined
  private hasRun = false
  private isEnding = false
  private isClosed = false
  private failure: Failure | undefined
  /** The error behind `failure`. */
  private cause: unknown

  /** `turn` resolves when the pool has room. One that is `alone` waits for all others to end, on every node, and so cannot lose to them. */
  constructor(
    private readonly parts: Parts,
    turn: Promise<void>,
    alone: boolean,
  ) {
    this.last = turn.then(() => this.begin(alone)).catch((error) => this.fail(error))
  }

  /** Of its connection's process on the server. */
  get pid(): number | undefined {
    return this.client && (this.backend?.pid ?? (this.client as { processID?: number }).processID)
  }

  query(text: string, values: Encoded, maxBytes: number): Promise<SqlAnswer> {
    const answer = this.last
      .then(async (): Promise<SqlAnswer> => {
        if (this.failure || this.isEnding) return this.failure ?? 'conflict'
        return { rows: await this.run(text, decode(values) as unknown[], maxBytes) }
      })
      .catch((error) => this.fail(error))
    this.last = answer
    return answer
  }

  async commit(unit: Commit, receipt: Receipt): Promise<Verdict> {
    await this.last
    this.isEnding = true
    const verdict = this.failure ?? (await this.tryToCommit(unit, receipt))
    // An error must not come of a state that never was.
    return typeof verdict === 'string' || !this.client || (await this.confirm(unit)) ? verdict : 'conflict'
  }

  /**
   * Whether the rows and the records that a failed unit has read belong to one state. A rollback would not tell, so
   * the transaction commits, with all its writes taken back.
   */
  async confirm(evidence: Evidence): Promise<boolean> {
    const { db, records, retention } = this.parts
    const hasRead = Boolean(evidence.reads?.length || evidence.scans?.length)
    this.isEnding = true
    if (this.hasRun) await this.interrupt()
    const { client, cause } = this
    if (this.failure === 'conflict') return false
    if (!client || !this.hasRun) {
      if (this.hasRun && !(cause instanceof TposError) && !OWN_LIMITS.includes(stateOf(cause))) throw cause
      return !hasRead || ((await records.check([evidence]))[0] as boolean)
    }
    // A constraint sees the latest rows, as a record read does, and not those of the snapshot.
    const needsWitness = hasRead || stateOf(cause).startsWith('23')
    const witness = new Witness(db, retention)
    const round: Round = {}
    addEvidence(round, 0, evidence)
    try {
      if (needsWitness && (await witness.judge(round, true)).reasons.length > 0) return false
      await db.send(
        client,
        sql`ROLLBACK TO unit; ${ownSettings(db)}; ${UNSYNCED}; ${needsWitness ? witness.facing : sql``}; COMMIT`,
      )
      this.release(false)
      return true
    } catch (error) {
      if (CONFLICTS.includes(stateOf(error))) return false
      throw error
    } finally {
      witness.dismiss()
    }
  }

  /** Rolls back whatever has not committed, and gives the connection back. */
  async close(): Promise<void> {
    this.isClosed = true
    this.failure ??= 'conflict'
    if (this.busySince !== undefined) {
      await this.drop()
    } else if (this.client) {
      await this.parts.db.send(this.client, sql`ROLLBACK`).then(
        () => this.release(false),
        () => this.drop(),
      )
    }
  }

  private async begin(alone: boolean): Promise<void> {
    const { db, pool } = this.parts
    // LOCK takes no snapshot, so one that has waited starts from the latest. The role's timeouts are for the unit's own statements.
    const turn = sql`SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0;
      LOCK TABLE ${identifier(db.address.schema)}.sql_turn IN ${alone ? sql`EXCLUSIVE` : sql`ROW SHARE`} MODE;
      SET LOCAL statement_timeout TO DEFAULT; SET LOCAL lock_timeout TO DEFAULT`
    for (let tries = pool.idleCount; !this.isClosed; tries--) {
      const client = await db.connect(pool)
      this.client = client
      if (this.isClosed) return this.release(false)
      try {
        this.busySince = performance.now()
        const [row] = await db.send<{ pid: number; since: string }>(
          client,
          sql`BEGIN ISOLATION LEVEL SERIALIZABLE; ${turn}; ${OUTPUT_FORMATS};
            SELECT pg_backend_pid() AS pid, extract(epoch FROM now()) AS since; SAVEPOINT unit`,
          MAX_TIMER_MS,
        )
        this.backend = row
        client.on('error', this.lost)
        return
      } catch (error) {
        this.release(true)
        // It may have died in the pool.
        if (tries <= 0 || isClean(error)) throw error
      } finally {
        this.busySince = undefined
      }
    }
  }

  /** The server gives its reason for ending an idle connection only here. */
  private readonly lost = (error: Error): void => {
    this.fail(error)
  }

  private async tryToCommit(unit: Commit, receipt: Receipt): Promise<Verdict> {
    const { db, writer, retention } = this.parts
    const client = this.client as pg.PoolClient
    const commit = new SessionCommit(db, retention, client, unit, receipt)
    let reason: unknown
    const remember = (error: Error): void => {
      reason ??= error
    }
    client.off('error', this.lost).on('error', remember)
    try {
      const verdict = await commit.run().finally(() => client.off('error', remember))
      if (verdict !== 'committed') return verdict
      this.release(false)
    } catch (error) {
      if (isClean(error) && !STORE_TROUBLE.test(stateOf(error))) return this.fail(error)
      const trouble = db.explain(reason ?? error, NOT_COMMITTED)
      void this.drop()
      if (isClean(error) || !commit.isSent || !(await writer.settle<Signed>(receipt, 0, error)))
        return this.fail(trouble)
    }
    await commit.tidy()
    return 'committed'
  }

  /** Ends a statement that the handler did not wait for. A cancellation that comes too early is ignored, so it is repeated. */
  private async interrupt(): Promise<void> {
    const giveUpAt = performance.now() + this.parts.db.address.timeoutMs
    while (this.busySince !== undefined) {
      if (performance.now() > giveUpAt) throw new Error('a statement of `tx.sql` could not be cancelled')
      await this.signal(sql`pg_cancel_backend`)
      await Promise.race([this.last, sleep(CANCEL_AGAIN_MS)])
    }
    await this.last
  }

  private run(text: string, values: unknown[], maxBytes: number): Promise<Encoded> {
    this.hasRun = true
    this.busySince = performance.now()
    return runStatement(this.client as pg.PoolClient, { text, values, maxBytes }, () => void this.drop()).finally(
      () => {
        this.busySince = undefined
      },
    )
  }

  private fail(error: unknown): Failure {
    if (this.failure) return this.failure
    const { db } = this.parts
    const given = error as pg.DatabaseError
    const state = stateOf(error)
    this.cause = error
    if (CONFLICTS.includes(state) || (given.schema === db.address.schema && state === '23505'))
      this.failure = 'conflict'
    else if (!isClean(error) && !OWN_LIMITS.includes(state))
      this.failure = { thrown: packError(db.explain(error, NOT_COMMITTED)) }
    else {
      const fields = FIELDS.filter((field) => given[field] !== undefined).map((field) => [field, given[field]])
      this.failure = {
        thrown: packError(Object.assign(new Error(given.message), { name: 'SqlError' }, Object.fromEntries(fields))),
      }
    }
    if (!isClean(error) && !(error instanceof TposError)) void this.drop()
    return this.failure
  }

  /** Closing the connection would not stop a statement that sleeps or waits for a lock, nor reach a server across a broken line. */
  private async drop(): Promise<void> {
    if (!this.client) return
    this.release(true)
    await this.signal(sql`pg_terminate_backend`).catch(() => {})
  }

  private async signal(how: Sql): Promise<void> {
    const { backend } = this
    if (!backend) return
    await this.parts.db.query(
      sql`SELECT ${how}(pid) FROM pg_stat_activity WHERE pid = ${backend.pid} AND extract(epoch FROM xact_start) = ${backend.since}::numeric`,
    )
  }

  private release(isBroken: boolean): void {
    this.client?.off('error', this.lost).release(isBroken)
    this.client = undefined
  }
}
