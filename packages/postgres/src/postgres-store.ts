// Implements the store's interface by passing each request to the store's thread.
import { badConfig, type TposError } from '@tpos/protocol'
import {
  type Cluster,
  type Footprint,
  keyReused,
  type NewJob,
  type News,
  type Retention,
  type SqlClient,
  type SqlSession,
  type Store,
  type Verdict,
} from '@tpos/store'
import type { Address } from './address.js'
import { jobRow } from './commit-rounds.js'
import { channelOf, laneNews } from './news.js'
import type { OwnedKind } from './owned-names.js'
import { nameOf, type Receipt, Receipts, readReceipt } from './receipts.js'
import { checkSchemaName } from './sql/schema-name.js'
import { identifier, sql } from './sql/text.js'
import { StoreThread } from './store-thread.js'

export interface PostgresOptions {
  readonly address: Address
  readonly retention: Retention
  /** The path of the built `thread-main`. */
  readonly entry: string
}

const DEFAULT_READING_MS = 30_000

/** The store on PostgreSQL, as the host sees it. The work is done in `engine.ts`, on a thread of its own. */
export class PostgresStore implements Store, Cluster {
  readonly cluster: Cluster = this
  readonly commitsAtOnce = 1
  private readonly thread: StoreThread
  private readonly receipts = new Receipts()
  /**
   * Sessions have their own receipts, each taken before the session's snapshot. Otherwise a session would collide with
   * the write that last used the epoch.
   */
  private readonly sessionReceipts = new Receipts()
  private readonly dropped = new Map<OwnedKind, string[]>()
  private readonly mailboxes = new Set<string>()
  private readonly sessions = new Map<number, SqlSession>()
  private lastSession = 0
  private lastClaim: Promise<unknown> = Promise.resolve()

  readonly read: Store['read'] = (queries) => this.thread.ask('read', queries)
  readonly check: Store['check'] = (units) => this.thread.ask('check', units)
  readonly commit: Store['commit'] = (units) => this.write((receipt) => this.thread.ask('commit', units, receipt))
  readonly survey: Store['survey'] = () => this.thread.ask('survey')
  readonly claim: Store['claim'] = (claims) => this.take((receipt) => this.thread.ask('claim', claims, receipt))
  readonly claimSuspects: Store['claimSuspects'] = (keywords) =>
    this.take((receipt) => this.thread.ask('claimSuspects', keywords, receipt))
  readonly claimById: Store['claimById'] = (ids, keywords) =>
    this.take((receipt) => this.thread.ask('claimById', ids, keywords, receipt))
  readonly census: Store['census'] = () => this.thread.ask('census')
  readonly find: Store['find'] = (ids) => this.thread.ask('find', ids)
  readonly failed: Store['failed'] = (limit, after) => this.thread.ask('failed', limit, after)
  readonly cancel: Store['cancel'] = (id) => this.write((receipt) => this.thread.ask('cancel', id, receipt))
  readonly retry: Store['retry'] = (id) => this.write((receipt) => this.thread.ask('retry', id, receipt))
  readonly conversations: Store['conversations'] = (terminals) => this.thread.ask('conversations', terminals)
  readonly leases: Cluster['leases'] = (ids) => this.thread.ask('leases', ids)
  readonly isKeyInHand: Cluster['isKeyInHand'] = (id) => this.thread.ask('isKeyInHand', id)
  readonly exchangeWants: Cluster['exchangeWants'] = (keywords) => this.thread.ask('exchangeWants', keywords)
  readonly withMail: Cluster['withMail'] = (cursors) => this.thread.ask('withMail', cursors)
  readonly close: Store['close'] = () => this.thread.close()

  constructor(private readonly options: PostgresOptions) {
    const { entry, address, retention } = options
    this.thread = new StoreThread(entry, { address, retention })
  }

  async open(onJobs: () => void): Promise<void> {
    await this.thread.open()
    onJobs()
  }

  listen(onNews: (news: News) => void): void {
    this.thread.onNews = onNews
  }

  async didCommit(name: string, index: number): Promise<boolean> {
    const receipt = readReceipt(name)
    return receipt ? this.thread.ask('didCommit', receipt, index) : false
  }

  readonly letters: Store['letters'] = (mailbox, seq, limit, leaseMs = DEFAULT_READING_MS) => {
    this.sendDrops()
    this.mailboxes.add(mailbox)
    return this.thread.ask('letters', mailbox, seq, limit, leaseMs)
  }

  leave(mailbox: string): void {
    if (this.mailboxes.delete(mailbox)) this.drop('mailbox', mailbox)
  }

  takeKeys(ids: readonly string[]): Promise<boolean[]> {
    this.sendDrops()
    return this.thread.ask('takeKeys', ids)
  }

  freeKey(id: string): void {
    this.drop('key', id)
  }

  hold(rank: number, footprint: Footprint): Promise<void> {
    return this.thread.ask('hold', rank, ...footprint.outline())
  }

  /** A failure is ignored: if the store has closed, the hold goes with the node. */
  release(rank: number): void {
    this.thread.ask('release', rank).catch(() => {})
  }

  begin(alone: boolean, after?: Promise<unknown>): SqlSession {
    const { sessionReceipts, sessions } = this
    const ask: StoreThread['ask'] = (method, ...args) =>
      after ? after.then(() => this.thread.ask(method, ...args)) : this.thread.ask(method, ...args)
    const id = ++this.lastSession
    const receipt = sessionReceipts.take()
    let statements = 0
    let isOpen = true
    const ending = <T>(work: Promise<T>): Promise<T> => {
      isOpen = false
      return work.finally(() => sessions.delete(id))
    }
    const session: SqlSession = {
      query: (statement, isOnlyRun) => ask('sql', id, statements++ === 0 ? { alone } : undefined, statement, isOnlyRun),
      markStart: ({ id: job, lease }) => ask('markStart', job, lease),
      commit: async (unit) => {
        const verdicts = this.write(() => ask('commitSql', id, unit, receipt), sessionReceipts, receipt)
        return (await ending(verdicts))[0] as Verdict
      },
      confirm(evidence, isOnlyRun): Promise<boolean> {
        sessionReceipts.giveBack(receipt)
        return ending(ask('confirmSql', id, evidence, isOnlyRun))
      },
      close(): void {
        if (!isOpen) return
        sessionReceipts.giveBack(receipt)
        ending(ask('rollBack', id)).catch(() => {})
      },
    }
    sessions.set(id, session)
    return session
  }

  async sqlWaits(): Promise<Map<SqlSession, SqlSession[]>> {
    const waits = new Map<SqlSession, SqlSession[]>()
    for (const [id, blockerIds] of await this.thread.ask('sqlWaits')) {
      const waiter = this.sessions.get(id)
      const blockers = blockerIds.flatMap((blocker) => this.sessions.get(blocker) ?? [])
      if (waiter && blockers.length === blockerIds.length) waits.set(waiter, blockers)
    }
    return waits
  }

  async submitWith(client: SqlClient, job: NewJob): Promise<void> {
    const { address, retention } = this.options
    const { schema } = address
    const news = address.listens ? JSON.stringify({ lanes: [laneNews(job, job.delayMs)] } satisfies News) : ''
    const { text } = sql`SELECT ${checkSchemaName(schema)},
      ${identifier(schema)}.submit($1, ${retention.endedMs}, ${retention.failedMs}, ${channelOf(schema)}, $2) AS queued`
    const { rows } = await client.query(text, [JSON.stringify(jobRow(0, job)), news]).catch((cause) => {
      if (Object(cause).code !== '3F000') throw cause
      throw badConfig(`\`client\` must be connected to the store's own database, ${address.shown}.`, { cause })
    })
    if (!Object(rows[0]).queued) throw keyReused(job.keyword, job.key as string)
  }

  private async write<T>(
    send: (receipt: Receipt) => Promise<T>,
    receipts = this.receipts,
    receipt = receipts.take(),
  ): Promise<T> {
    try {
      const result = await send(receipt)
      receipts.giveBack(receipt)
      return result
    } catch (error) {
      throw (error as TposError).code === 'IN_DOUBT'
        ? Object.assign(error as TposError, { id: nameOf(receipt) })
        : error
    }
  }

  /** One claim at a time, so that a node gets the jobs of a lane in order. */
  private take<T>(send: (receipt: Receipt) => Promise<T>): Promise<T> {
    const claimed = this.lastClaim.then(() => this.write(send))
    this.lastClaim = claimed.catch(() => {})
    return claimed
  }

  private drop(kind: OwnedKind, name: string): void {
    if (this.dropped.size === 0) queueMicrotask(() => this.sendDrops())
    if (!this.dropped.get(kind)?.push(name)) this.dropped.set(kind, [name])
  }

  /** A failure is ignored: if the store has closed, the keys and mailboxes go with the node. */
  private sendDrops(): void {
    for (const [kind, names] of this.dropped) this.thread.ask('drop', kind, names).catch(() => {})
    this.dropped.clear()
  }
}
