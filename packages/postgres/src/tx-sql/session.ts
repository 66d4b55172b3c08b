// Runs the `tx.sql` statements of one unit, and then commits them with the unit or rolls them back.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Encoded, packError, TposError } from '@tpos/protocol'
import {
  type Commit,
  type Evidence,
  ONLY_RUN_RANK,
  type Retention,
  type SqlAnswer,
  type SqlStatement,
  type Verdict,
} from '@tpos/store'
import type pg from 'pg'
import { addEvidence, type Round } from '../commit-rounds.js'
import { type Database, isClean, sqlStateOf } from '../database.js'
import type { Receipt } from '../receipts.js'
import type { CommitResult, Records } from '../records.js'
import { sql } from '../sql/text.js'
import { UNSYNCED, type Writer } from '../writer.js'
import { CommitChecker } from './commit-checker.js'
import { ownSettings, SessionCommit } from './session-commit.js'
import { StatementLog } from './statement-log.js'
import { SqlTransaction } from './transaction.js'

const CONFLICTS = ['40001', '40P01']
/**
 * The SQLSTATEs of limits that the role or the database sets on a transaction. Passing such a limit is the unit's own
 * fault, and not the store's.
 */
const OWN_LIMITS = ['25P03', '25P04', '53400']
/** At the commit, these SQLSTATEs come from tpos's own statements, and not from the unit's deferred constraints. */
const STORE_TROUBLE = /^(57|55|25|TP)/
const FIELDS = ['code', 'detail', 'hint', 'position', 'schema', 'table', 'column', 'constraint'] as const
const NOT_COMMITTED = 'This did not commit.'
const CANCEL_AGAIN_MS = 100
/**
 * How often the statements of a `rerun: false` unit are replayed, and after how many replays no other session runs
 * beside them.
 */
const MAX_REPLAYS = 8
const ALONE_AFTER_REPLAYS = 3

export interface SessionDependencies {
  readonly db: Database
  readonly pool: pg.Pool
  readonly writer: Writer
  readonly records: Records
  readonly retention: Retention
}

type Failure = Exclude<SqlAnswer, { rows: Encoded }>

/** The SQL of one unit, whose statements run one after another. */
export class Session {
  transaction: SqlTransaction
  private readonly log = new StatementLog()
  private replays = 0
  private last: Promise<unknown>
  private hasRun = false
  private isEnding = false
  private failure: Failure | undefined
  /** The error behind `failure`. */
  private cause: unknown

  /** `hasRoom` resolves when the pool has room. */
  constructor(
    private readonly dependencies: SessionDependencies,
    hasRoom: Promise<void>,
    alone: boolean,
  ) {
    this.transaction = new SqlTransaction(dependencies.db, (error) => this.fail(error))
    this.last = hasRoom.then(() => this.transaction.begin(dependencies.pool, alone)).catch((error) => this.fail(error))
  }

  query(statement: SqlStatement, isOnlyRun: boolean): Promise<SqlAnswer> {
    const answer = this.last
      .then(() => this.replaying(isOnlyRun, () => this.run(statement)))
      .catch((error) => this.fail(error))
    this.last = answer
    return answer
  }

  async commit(unit: Commit, receipt: Receipt): Promise<Verdict> {
    const isOnlyRun = unit.rank === ONLY_RUN_RANK
    await this.last
    this.isEnding = true
    const own = (error: unknown): Failure | Promise<never> =>
      isClean(error) ? this.fail(error) : Promise.reject(error)
    const verdict = this.failure ?? (await this.replaying(isOnlyRun, () => this.tryToCommit(unit, receipt)).catch(own))
    // Before an error is reported, confirm that the unit read a state that really existed.
    return typeof verdict === 'string' || !this.transaction.client || (await this.confirm(unit, isOnlyRun))
      ? verdict
      : 'conflict'
  }

  /**
   * Whether the rows and the records that a failed unit has read belong to one state. PostgreSQL tells that only at a
   * commit, so the transaction commits, with all its writes taken back.
   */
  async confirm(evidence: Evidence, isOnlyRun: boolean): Promise<boolean> {
    const hasRead = Boolean(evidence.reads?.length || evidence.scans?.length)
    this.isEnding = true
    if (this.hasRun) await this.interrupt()
    const { cause } = this
    if (this.failure === 'conflict') return false
    if (!this.transaction.client || !this.hasRun) {
      if (this.hasRun && !(cause instanceof TposError) && !OWN_LIMITS.includes(sqlStateOf(cause))) throw cause
      return !hasRead || ((await this.dependencies.records.check([evidence]))[0] as boolean)
    }
    // A constraint sees the latest rows, as a record read does, and not those of the snapshot.
    const needsChecker = hasRead || sqlStateOf(cause).startsWith('23')
    try {
      return await this.replaying(isOnlyRun, () => this.commitReads(needsChecker ? evidence : undefined))
    } catch (error) {
      if (this.isConflict(error)) return false
      throw error
    }
  }

  /** Rolls back whatever has not committed, and gives the connection back. */
  close(): Promise<void> {
    this.failure ??= 'conflict'
    return this.transaction.end()
  }

  private async run(statement: SqlStatement): Promise<SqlAnswer> {
    if (this.failure || this.isEnding) return this.failure ?? 'conflict'
    this.hasRun = true
    const rows = await this.transaction.run(statement)
    this.log.add(statement, rows)
    return { rows }
  }

  /**
   * Runs `work`. If a `rerun: false` unit meets a conflict, replays its statements in a new transaction and, if they
   * give the same results, runs `work` again.
   */
  private async replaying<T>(isOnlyRun: boolean, work: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await work()
      } catch (error) {
        if (!isOnlyRun || !this.isConflict(error) || !(await this.replay())) throw error
      }
    }
  }

  /**
   * Returns whether a replay gave the same results. Gives up after the store's `timeout`, since nothing else can stop a
   * unit that is committing.
   */
  private async replay(): Promise<boolean> {
    const { db, pool } = this.dependencies
    let isLate = false
    const timer = setTimeout(() => {
      isLate = true
      void this.transaction.drop()
    }, db.address.timeoutMs)
    try {
      while (this.replays < MAX_REPLAYS) {
        await this.transaction.end()
        if (this.failure || isLate) return false
        const transaction = new SqlTransaction(db, (error) => this.fail(error))
        this.transaction = transaction
        try {
          await transaction.begin(pool, this.replays++ >= ALONE_AFTER_REPLAYS)
          return (await this.log.replay((statement) => transaction.run(statement))) && !isLate
        } catch (error) {
          if (!this.isConflict(error)) return false
        }
      }
      return false
    } finally {
      clearTimeout(timer)
    }
  }

  /** Throws what the unit's own SQL has caused, such as a deferred constraint or a conflict. */
  private async tryToCommit(unit: Commit, receipt: Receipt): Promise<Verdict> {
    const { db, writer, retention } = this.dependencies
    const { transaction } = this
    const commit = new SessionCommit(db, retention, transaction.client as pg.PoolClient, unit, receipt)
    try {
      const verdict = await commit.run()
      if (verdict !== 'committed') return verdict
      transaction.release(false)
    } catch (error) {
      if (isClean(error) && !STORE_TROUBLE.test(sqlStateOf(error))) throw error
      // If a limit has ended the connection here, the limit is tpos's own, and the unit is not at fault.
      const trouble = db.explain(this.cause ?? error, NOT_COMMITTED)
      this.failure = undefined
      void transaction.drop()
      if (isClean(error) || !commit.isSent || !(await writer.settle<CommitResult>(receipt, 0, error)))
        return this.fail(trouble)
    }
    await commit.tidy()
    return 'committed'
  }

  /**
   * Commits the transaction without its writes. With `evidence`, the rows and the records in the evidence must all be
   * current.
   */
  private async commitReads(evidence: Evidence | undefined): Promise<boolean> {
    const { db, retention } = this.dependencies
    const { transaction } = this
    const checker = new CommitChecker(db, retention)
    const round: Round = {}
    if (evidence) addEvidence(round, 0, evidence)
    try {
      if (evidence && (await checker.judge(round, true)).reasons.length > 0) return false
      if (!transaction.client) throw this.cause
      await db.send(
        transaction.client,
        sql`ROLLBACK TO unit; ${ownSettings(db)}; ${UNSYNCED}; ${evidence ? checker.makePivot : sql``}; COMMIT`,
      )
      transaction.release(false)
      return true
    } finally {
      checker.close()
    }
  }

  /**
   * Ends a statement that the handler did not wait for. The server ignores a cancellation that comes too early, so the
   * cancellation is repeated.
   */
  private async interrupt(): Promise<void> {
    const giveUpAt = performance.now() + this.dependencies.db.address.timeoutMs
    while (this.transaction.busySince !== undefined) {
      if (performance.now() > giveUpAt) throw new Error('a statement of `tx.sql` could not be cancelled')
      await this.transaction.cancel()
      await Promise.race([this.last, sleep(CANCEL_AGAIN_MS)])
    }
    await this.last
  }

  private isConflict(error: unknown): boolean {
    const state = sqlStateOf(error)
    const isOwnTable = (error as pg.DatabaseError).schema === this.dependencies.db.address.schema
    return CONFLICTS.includes(state) || (isOwnTable && state === '23505')
  }

  private fail(error: unknown): Failure {
    if (this.failure) return this.failure
    const given = error as pg.DatabaseError
    this.cause = error
    if (this.isConflict(error)) this.failure = 'conflict'
    else if (!isClean(error) && !OWN_LIMITS.includes(sqlStateOf(error)))
      this.failure = { thrown: packError(this.dependencies.db.explain(error, NOT_COMMITTED)) }
    else {
      const fields = FIELDS.filter((field) => given[field] !== undefined).map((field) => [field, given[field]])
      this.failure = {
        thrown: packError(Object.assign(new Error(given.message), { name: 'SqlError' }, Object.fromEntries(fields))),
      }
    }
    if (!isClean(error) && !(error instanceof TposError)) void this.transaction.drop()
    return this.failure
  }
}
