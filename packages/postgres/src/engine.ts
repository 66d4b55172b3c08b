import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Commit,
  type Declaration,
  type Letter,
  type News,
  type Occurrence,
  type Retention,
  type SqlAnswer,
  type SqlStatement,
  type Survey,
  unseal,
  type Verdict,
} from '@tpos/store'
import { adviceFor } from './advice.js'
import { Claims } from './claims.js'
import { Database } from './database.js'
import { DeadNodes } from './dead-nodes.js'
import { Declarations } from './declarations.js'
import { Dialogs } from './dialogs.js'
import { Expiry } from './expiry.js'
import { Holds } from './holds.js'
import { JobEngine } from './job-engine.js'
import type { JobIndex } from './job-index.js'
import type { Jobs } from './jobs.js'
import { Lease } from './lease.js'
import type { ThreadData } from './messages.js'
import { laneNews } from './news.js'
import { OwnedNames } from './owned-names.js'
import type { Progress } from './readiness.js'
import type { Receipt } from './receipts.js'
import type { Records } from './records.js'
import { recordRetention } from './retention.js'
import type { Timetable } from './timetable.js'
import { type BeginOptions, Sessions } from './tx-sql/sessions.js'

/**
 * One node's side of the store, on the store's thread. This class builds the parts, and its methods are what the host
 * can ask for.
 */
export class Engine extends JobEngine {
  private readonly retention: Retention
  private readonly claims: Claims
  private readonly declarations: Declarations
  private readonly dialogs: Dialogs
  private readonly ownedNames: OwnedNames
  private readonly holds: Holds
  private readonly sessions: Sessions
  private readonly deadNodes: DeadNodes
  private readonly expiry: Expiry
  private readonly lease: Lease
  /** Look-ups of jobs and letters that are under way. */
  private readonly lookups = new Set<Promise<unknown>>()
  /** The jobs that debounces have cancelled, until the next survey reports them. */
  private readonly debounced: string[] = []
  private isClosed = false

  readonly read: Records['read'] = (queries) => this.records.read(queries)
  readonly check: Records['check'] = (units) => this.records.check(units.map(unseal))
  readonly hold: Holds['take'] = (rank, ids, prefixes) => this.holds.take(rank, ids, prefixes)
  readonly release: Holds['release'] = (rank) => this.holds.release(rank)
  readonly claim: Claims['fromLanes'] = (claims, receipt) => this.claims.fromLanes(claims, receipt)
  readonly claimSuspects: Claims['suspects'] = (keywords, limits, receipt) =>
    this.claims.suspects(keywords, limits, receipt)
  readonly claimById: Claims['byId'] = (ids, keywords, limits, receipt) =>
    this.claims.byId(ids, keywords, limits, receipt)
  readonly noteStarts: Claims['noteStarts'] = (starts) => this.claims.noteStarts(starts)
  readonly hindrances: Claims['hindrances'] = (ids, limits) => this.claims.hindrances(ids, limits)
  readonly census: JobIndex['census'] = () => this.index.census()
  readonly notes: Jobs['notes'] = (id, step) => this.jobs.notes(id, step)
  readonly joined: Jobs['joined'] = (id, maxBytes) => this.jobs.joined(id, maxBytes)
  readonly dueSchedules: Timetable['due'] = (keywords) => this.timetable.due(keywords)
  readonly find: Jobs['find'] = (ids) => this.trackLookup(this.jobs.find(ids))
  readonly leases: Jobs['leases'] = (ids) => this.jobs.leases(ids)
  readonly exchangeWants: Jobs['exchangeWants'] = (keywords) => this.jobs.exchangeWants(keywords)
  readonly conversations: Dialogs['conversations'] = (terminals) => this.dialogs.conversations(terminals)
  readonly keptConversations: Dialogs['kept'] = (range) => this.dialogs.kept(range)
  readonly withMail: Dialogs['withMail'] = (cursors) => this.dialogs.withMail(cursors)
  readonly takeKeys: OwnedNames['takeKeys'] = (ids) => this.ownedNames.takeKeys(ids)
  readonly isKeyInHand: OwnedNames['isKeyInHand'] = (id) => this.ownedNames.isKeyInHand(id)
  readonly drop: OwnedNames['drop'] = (kind, names) => this.ownedNames.drop(kind, names)
  readonly confirmSql: Sessions['confirm'] = (id, unit, isOnlyRun) => this.sessions.confirm(id, unseal(unit), isOnlyRun)
  readonly markStart: Sessions['markStart'] = (id, lease) => this.sessions.markStart(id, lease)
  readonly sqlWaits: Sessions['waits'] = () => this.sessions.waits()
  readonly rollBack: Sessions['close'] = (id) => this.sessions.close(id)

  constructor(
    { address, node, retention }: ThreadData,
    private readonly onNews: (news: News) => void,
  ) {
    super(new Database(address, node), retention)
    const { db, writer } = this
    this.retention = retention
    this.claims = new Claims(db, writer)
    this.declarations = new Declarations(db)
    this.dialogs = new Dialogs(db)
    this.ownedNames = new OwnedNames(db, this.jobs.isKept, (mail) => this.announce({ mail }))
    this.holds = new Holds(db)
    this.sessions = new Sessions({ db, writer, retention, records: this.records, pool: db.pool(address.pool) })
    this.deadNodes = new DeadNodes(db)
    this.expiry = new Expiry(db, retention)
    this.lease = new Lease(db, onNews)
  }

  async open(): Promise<void> {
    const { db } = this
    try {
      await this.migrate()
      await db.query(recordRetention(this.retention))
      await this.lease.start()
      await this.recoverDeadNodes()
    } catch (error) {
      throw db.explain(error, adviceFor(error))
    }
    void this.maintain()
  }

  async commit(units: readonly Commit[], receipt: Receipt): Promise<Verdict[]> {
    return this.afterCommit(units, await this.records.commit(units.map(unseal), receipt))
  }

  sql(
    session: number,
    options: BeginOptions | undefined,
    statement: SqlStatement,
    isOnlyRun: boolean,
  ): Promise<SqlAnswer> {
    return this.sessions.get(session, options).query(statement, isOnlyRun)
  }

  async commitSql(session: number, unit: Commit, receipt: Receipt): Promise<Verdict[]> {
    const verdict = this.sessions.get(session).commit(unseal(unit), receipt)
    return this.afterCommit([unit], [await verdict.finally(() => this.sessions.close(session))])
  }

  async survey(): Promise<Survey> {
    const { survey, progress } = await this.readiness.survey()
    this.noteCancelled(progress.cancelled)
    if (progress.hasReadied) this.announce({ lanes: survey.lanes.map((lane) => laneNews(lane, 0)) })
    return { ...survey, setAside: this.deadNodes.setAside.splice(0), debounced: this.debounced.splice(0) }
  }

  async declare(declaration: Declaration): Promise<void> {
    await this.declarations.declare(declaration)
    await this.catchUp()
  }

  async fire(occurrences: readonly Occurrence[], receipt: Receipt): ReturnType<Timetable['fire']> {
    const outcomes = await this.timetable.fire(occurrences, receipt)
    this.announce({ lanes: occurrences.filter((_, i) => outcomes[i] === 'queued').map(({ job }) => laneNews(job, 0)) })
    return outcomes
  }

  letters(mailbox: string, seq: number, limit: number, leaseMs: number): Promise<Letter[]> {
    return this.trackLookup(
      this.ownedNames.takeMailbox(mailbox, () => this.dialogs.letters(mailbox, seq, limit, leaseMs)),
    )
  }

  /** Ends this node's lease. If the server cannot be reached, the lease just runs out. */
  async close(): Promise<void> {
    this.isClosed = true
    this.announce({ survey: true })
    await this.lease
      .stop()
      .then(() => this.ownedNames.dropAll())
      .then(() => this.declarations.reconcile())
      .catch(() => {})
    await this.db.end()
  }

  private trackLookup<T>(work: Promise<T>): Promise<T> {
    this.lookups.add(work)
    return work.finally(() => this.lookups.delete(work))
  }

  /**
   * Announces the commits, and holds their verdicts until earlier look-ups have been answered. Otherwise the executive
   * could take an answer from before a commit for an answer from after it.
   */
  private async afterCommit(units: readonly Commit[], verdicts: Verdict[]): Promise<Verdict[]> {
    this.lease.announce((outbox) => outbox.addCommits(units, verdicts))
    const { failedLane } = this.declarations
    if (failedLane && units.some(({ change }, i) => change?.to === 'failed' && verdicts[i] === 'committed'))
      this.tellAll({ lanes: [laneNews(failedLane, 0)] })
    if (
      this.lookups.size > 0 &&
      units.some(
        ({ begins, change, acknowledges, submits }) =>
          begins || change || acknowledges || submits?.some(({ key }) => key),
      )
    ) {
      await Promise.allSettled(this.lookups)
      await new Promise(setImmediate)
    }
    return verdicts
  }

  protected announce(news: News): void {
    this.lease.announce((outbox) => outbox.add(news))
  }

  protected override noteProgress({ cancelled, hasReadied }: Progress): void {
    this.noteCancelled(cancelled)
    if (hasReadied) this.announce({ survey: true })
    if (hasReadied || cancelled.length > 0) this.onNews({ survey: true })
  }

  private noteCancelled(ids: readonly string[]): void {
    if (ids.length === 0) return
    for (const id of ids) this.debounced.push(id)
    this.announce({ ended: ids })
  }

  /** For what the store has done by itself, which this node's executive does not know of either. */
  private tellAll(news: News): void {
    this.announce(news)
    this.onNews(news)
  }

  private async recoverDeadNodes(): Promise<void> {
    const { freed, failed } = await this.deadNodes.recover()
    if (freed) this.tellAll({ survey: true, ended: failed })
  }

  private async maintain(): Promise<void> {
    for (let hasMore = false; !this.isClosed; ) {
      await sleep(hasMore ? 10 : this.lease.beatMs)
      try {
        await this.writer.settleAll()
        if (this.lease.mayRecoverOthers) await this.recoverDeadNodes()
        await this.holds.tidy()
        await this.sessions.tidy()
        await this.ownedNames.tidy()
        await this.declarations.keepInForce()
        // Executives survey after most events, but not after those that they cannot know of.
        this.noteProgress(await this.readiness.workOffEvents())
        hasMore = await this.expiry.sweep()
      } catch {
        // The heartbeat reports trouble with the server, and the next pass tries every step again.
        hasMore = false
      }
    }
  }
}
