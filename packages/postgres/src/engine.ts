import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Commit,
  type JobRecord,
  type Letter,
  type News,
  type SqlAnswer,
  type SqlStatement,
  type Survey,
  unseal,
  type Verdict,
} from '@tpos/store'
import { adviceFor } from './advice.js'
import { Database } from './database.js'
import { DeadNodes } from './dead-nodes.js'
import { Dialogs } from './dialogs.js'
import { Expiry } from './expiry.js'
import { Holds } from './holds.js'
import { Jobs } from './jobs.js'
import { Lease } from './lease.js'
import type { ThreadData } from './messages.js'
import { migrate } from './migrations.js'
import { laneNews } from './news.js'
import { OwnedNames } from './owned-names.js'
import type { Receipt } from './receipts.js'
import { Records } from './records.js'
import { type BeginOptions, Sessions } from './tx-sql/sessions.js'
import { Writer } from './writer.js'

/**
 * One node's side of the store, on the store's thread. This class builds the parts, and its methods are what the host
 * can ask for.
 */
export class Engine {
  readonly db: Database
  private readonly writer: Writer
  private readonly records: Records
  private readonly jobs: Jobs
  private readonly dialogs: Dialogs
  private readonly ownedNames: OwnedNames
  private readonly holds: Holds
  private readonly sessions: Sessions
  private readonly deadNodes: DeadNodes
  private readonly expiry: Expiry
  private readonly lease: Lease
  /** Look-ups of jobs and letters that are under way. */
  private readonly lookups = new Set<Promise<unknown>>()
  private isClosed = false

  readonly read: Records['read'] = (queries) => this.records.read(queries)
  readonly check: Records['check'] = (units) => this.records.check(units.map(unseal))
  readonly didCommit: Records['didCommit'] = (receipt, index) => this.records.didCommit(receipt, index)
  readonly hold: Holds['take'] = (rank, ids, prefixes) => this.holds.take(rank, ids, prefixes)
  readonly release: Holds['release'] = (rank) => this.holds.release(rank)
  readonly claim: Jobs['claim'] = (claims, receipt) => this.jobs.claim(claims, receipt)
  readonly claimSuspects: Jobs['claimSuspects'] = (keywords, receipt) => this.jobs.claimSuspects(keywords, receipt)
  readonly claimById: Jobs['claimById'] = (ids, keywords, receipt) => this.jobs.claimById(ids, keywords, receipt)
  readonly census: Jobs['census'] = () => this.jobs.census()
  readonly find: Jobs['find'] = (ids) => this.trackLookup(this.jobs.find(ids))
  readonly leases: Jobs['leases'] = (ids) => this.jobs.leases(ids)
  readonly exchangeWants: Jobs['exchangeWants'] = (keywords) => this.jobs.exchangeWants(keywords)
  readonly failed: Jobs['failed'] = (limit, after) => this.jobs.failed(limit, after)
  readonly conversations: Dialogs['conversations'] = (terminals) => this.dialogs.conversations(terminals)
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
    const db = new Database(address, node)
    const writer = new Writer(db)
    this.db = db
    this.writer = writer
    this.records = new Records(db, writer, retention)
    this.jobs = new Jobs(db, writer, retention)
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
      const client = await db.connect(db.writers)
      await migrate(client, db.address).finally(() => client.release())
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
    const { promoted, ...survey } = await this.jobs.survey()
    if (promoted) this.announce({ lanes: survey.lanes.map((lane) => laneNews(lane, 0)) })
    return { ...survey, setAside: this.deadNodes.setAside.splice(0) }
  }

  async cancel(id: string, receipt: Receipt): Promise<JobRecord | undefined> {
    const before = await this.jobs.cancel(id, receipt)
    if (before) this.announce({ ended: [id] })
    return before
  }

  async retry(id: string, receipt: Receipt): Promise<JobRecord | undefined> {
    const before = await this.jobs.retry(id, receipt)
    if (before) this.announce({ lanes: [laneNews(before, 0)] })
    return before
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

  private announce(news: News): void {
    this.lease.announce((outbox) => outbox.add(news))
  }

  private async recoverDeadNodes(): Promise<void> {
    const { freed, failed } = await this.deadNodes.recover()
    if (!freed) return
    this.announce({ survey: true, ended: failed })
    this.onNews({ survey: true, ended: failed })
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
        hasMore = await this.expiry.sweep()
      } catch {
        // The heartbeat reports trouble with the server, and the next pass tries every step again.
        hasMore = false
      }
    }
  }
}
