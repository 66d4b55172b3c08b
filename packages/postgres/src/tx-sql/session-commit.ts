// How a unit commits inside its own SERIALIZABLE transaction:
//
// 1. A unit that uses records, mail or a conversation takes the record lock, and keeps the lock until the commit.
// 2. A unit that uses any of those, or keys, is judged from a second connection (commit-checker.ts).
// 3. One message applies the unit, records its receipt and commits. The record writes go into the table `unfolded`,
//    since their rows may have changed since the unit's snapshot.
// 4. The writes are folded into `records`. If the node dies first, the next reader or writer of a record folds them.
//
// A unit with only SQL, a job and follow-up jobs without keys needs just the third step.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Commit, ONLY_RUN_RANK, type Retention, type Verdict } from '@tpos/store'
import type pg from 'pg'
import { groupOf, type Round } from '../commit-rounds.js'
import { type Database, sqlStateOf } from '../database.js'
import { nameOf, type Receipt } from '../receipts.js'
import { type CommitResult, TAKE_RECORD_LOCK } from '../records.js'
import { checkSchemaName } from '../sql/schema-name.js'
import { identifier, Sql, sql } from '../sql/text.js'
import { verdictsOf } from '../verdicts.js'
import { UNSYNCED, withReceipt } from '../writer.js'
import { CommitChecker } from './commit-checker.js'

const LEASE_LOST = 'TP003'
/** A node that freezes while it holds the record lock holds up the other nodes for this long. */
const RECORD_LOCK_MS = 2000
const OPEN_KEY_PAUSE_MS = 25
/** How often a unit is judged again because another unit inserted the same key at the same moment. */
const MAX_KEY_RACES = 8
const COMMITTED: CommitResult = { count: 1, reasons: [] }

/**
 * Undoes whatever the unit's `SET LOCAL` has changed that tpos's own statements depend on. SET costs less than
 * `db.settings`, which is planned.
 */
export function ownSettings({ address }: Database): Sql {
  return sql`SET LOCAL session_authorization TO DEFAULT; SET LOCAL role TO DEFAULT;
    SET LOCAL search_path = ${identifier(address.schema)}, pg_temp;
    SET LOCAL statement_timeout = ${new Sql(`${Math.ceil(address.timeoutMs)}`)}; SET LOCAL lock_timeout = 0`
}

/** One unit's way from the end of its handlers to its verdict. */
export class SessionCommit {
  /** The COMMIT has been sent, so if the connection fails the unit may have committed. */
  isSent = false
  private readonly round: Round
  private readonly needsRecordLock: boolean
  private readonly checker: CommitChecker
  /** True for a `rerun: false` unit, which must neither be turned away nor lose a conflict where waiting would do. */
  private readonly isOnlyRun: boolean

  constructor(
    private readonly db: Database,
    retention: Retention,
    private readonly client: pg.PoolClient,
    private readonly unit: Commit,
    private readonly receipt: Receipt,
  ) {
    const { rounds, needsRecordLock } = groupOf([unit], { node: db.node, claim: nameOf(receipt) })
    this.round = rounds[0] as Round
    this.needsRecordLock = needsRecordLock
    this.checker = new CommitChecker(db, retention)
    this.isOnlyRun = unit.rank === ONLY_RUN_RANK
  }

  /** Unless the verdict is `committed`, the unit's transaction is still open afterwards. */
  async run(): Promise<Verdict> {
    const { db, round, needsRecordLock } = this
    // The user's deferred triggers run under the user's own role and settings.
    const prologue = sql`SET CONSTRAINTS ALL IMMEDIATE; ${ownSettings(db)}`
    try {
      if (needsRecordLock || round.named) return await this.judgeAndApply(prologue)
      await this.finish(sql`${prologue}; ${this.applying([])}`)
      return 'committed'
    } catch (error) {
      if (sqlStateOf(error) === LEASE_LOST) return 'superseded'
      throw error
    }
  }

  /**
   * Folds the committed unit's writes, and deletes old replies. The commit does not depend on either, so a failure is
   * ignored.
   */
  async tidy(): Promise<void> {
    const { puts, adds, forgets } = this.round
    const folding = puts || adds ? sql`SELECT fold();` : sql``
    const forgetting = forgets ? sql`SELECT apply(${{ forgets }}, '', '{}')` : sql``
    if (puts || adds || forgets) await this.db.query(sql`${UNSYNCED}; ${folding} ${forgetting}`).catch(() => {})
  }

  private async judgeAndApply(prologue: Sql): Promise<Verdict> {
    const { db, client, round, needsRecordLock, checker } = this
    const giveUpAt = performance.now() + db.address.timeoutMs
    const lock = needsRecordLock ? TAKE_RECORD_LOCK : sql``
    let opening = sql`${prologue}; SET LOCAL idle_in_transaction_session_timeout = ${new Sql(`${RECORD_LOCK_MS}`)}; SAVEPOINT turn`
    for (let races = 0; ; opening = sql`ROLLBACK TO turn`) {
      await db.send(client, sql`${opening}; ${lock}`)
      try {
        const { reasons, repeats } = await checker.judge(round, needsRecordLock)
        const verdict = verdictsOf([this.unit], reasons)[0] as Verdict
        if (verdict === 'committed') return await this.apply(repeats)
        if (verdict !== 'reserved' || !this.isOnlyRun || performance.now() > giveUpAt) return verdict
      } catch (error) {
        const { code, schema, table } = error as pg.DatabaseError
        const isKeyRace = code === '23505' && schema === db.address.schema && table === 'jobs'
        if (!isKeyRace || ++races > MAX_KEY_RACES) throw error
        this.isSent = false
        continue
      } finally {
        checker.close()
      }
      // An open transaction of the application has one of the unit's keys. The record lock is given up during the wait.
      await db.send(client, sql`ROLLBACK TO turn`)
      await sleep(OPEN_KEY_PAUSE_MS)
    }
  }

  private async apply(repeats: readonly string[]): Promise<Verdict> {
    const { db, unit, checker } = this
    const applying = this.needsRecordLock
      ? sql`${checker.makePivot}; ${this.applying(repeats)}`
      : this.applying(repeats)
    if (unit.begins?.fingerprint !== '') {
      await this.finish(applying)
      return 'committed'
    }
    // Since the judgement, another node may have answered this terminal's request and forgotten it. So judge again,
    // once the insert keeps other nodes out.
    await db.send(this.client, applying)
    const named = [{ u: 0, id: unit.begins.id, fingerprint: '', begins: true }]
    const verdict = verdictsOf([unit], (await checker.judge({ named }, false)).reasons)[0] as Verdict
    if (verdict === 'committed') await this.finish(sql``)
    return verdict
  }

  private applying(repeats: readonly string[]): Sql {
    const { changes, puts, deletes, adds, joins, dialogs, letters } = this.round
    const jobs = this.round.jobs?.filter((job) => !repeats.includes((job as { id: string }).id))
    // While a pivot syncs, PostgreSQL fails any writer of what the pivot has read. A pivot holds the record lock, so
    // wait for that lock.
    const waiting = this.isOnlyRun && !this.needsRecordLock ? sql`LOCK TABLE record_turn IN ROW SHARE MODE;` : sql``
    return sql`${waiting} SELECT ${checkSchemaName(this.db.address.schema)},
      commit_rounds_with_sql(${{ changes, puts, deletes, adds, jobs, joins, dialogs, letters }}, ${this.db.node}),
      ${withReceipt(this.receipt, sql`${COMMITTED}`)}`
  }

  private async finish(statements: Sql): Promise<void> {
    this.isSent = true
    await this.db.send(this.client, sql`${statements}; COMMIT`)
  }
}
