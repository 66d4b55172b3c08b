// Implements the store's interface by passing each request to the store's thread.
import { queueMicrotask } from '@tpos/protocol'
import type {
  Cluster,
  Footprint,
  NewJob,
  News,
  QueueStore,
  Retention,
  SqlClient,
  SqlSession,
  Store,
  Verdict,
} from '@tpos/store'
import type { Address } from './address.js'
import type { OwnedKind } from './owned-names.js'
import { type Receipt, Receipts, readReceipt } from './receipts.js'
import { StoreThread } from './store-thread.js'
import { submitWith } from './submit-with.js'

export interface PostgresOptions {
  readonly address: Address
  readonly retention: Retention
  /** The path of the built `thread-main`. */
  readonly entry: string
}

const DEFAULT_READING_MS = 30_000

/** The store on PostgreSQL, as the host sees it. The work is done in `engine.ts`, on a thread of its own. */
export class PostgresStore implements Store, Cluster, QueueStore {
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
  readonly claimSuspects: Store['claimSuspects'] = (keywords, limits = []) =>
    this.take((receipt) => this.thread.ask('claimSuspects', keywords, limits, receipt))
  readonly claimById: Store['claimById'] = (ids, keywords, limits = []) =>
    this.take((receipt) => this.thread.ask('claimById', ids, keywords, limits, receipt))
  readonly census: Store['census'] = () => this.thread.ask('census')
  readonly find: Store['find'] = (ids) => this.thread.ask('find', ids)
  readonly failed: Store['failed'] = (limit, after) => this.thread.ask('failed', limit, after)
  readonly cancel: Store['cancel'] = (id) => this.write((receipt) => this.thread.ask('cancel', id, receipt))
  readonly retry: Store['retry'] = (id) => this.write((receipt) => this.thread.ask('retry', id, receipt))
  readonly conversations: Store['conversations'] = (terminals) => this.thread.ask('conversations', terminals)
  readonly keptConversations: Store['keptConversations'] = (range) => this.thread.ask('keptConversations', range)
  readonly leases: Cluster['leases'] = (ids) => this.thread.ask('leases', ids)
  readonly isKeyInHand: Cluster['isKeyInHand'] = (id) => this.thread.ask('isKeyInHand', id)
  readonly exchangeWants: Cluster['exchangeWants'] = (keywords) => this.thread.ask('exchangeWants', keywords)
  readonly withMail: Cluster['withMail'] = (cursors) => this.thread.ask('withMail', cursors)
  readonly backlog: QueueStore['backlog'] = (unstarted) => this.thread.ask('backlog', unstarted)
  readonly list: QueueStore['list'] = (filter, limit, after) => this.thread.ask('list', filter, limit, after)
  readonly changeSlice: QueueStore['changeSlice'] = (request) =>
    this.write((receipt) => this.thread.ask('changeSlice', request, receipt))
  readonly notes: QueueStore['notes'] = (id, step) => this.thread.ask('notes', id, step)
  readonly joined: QueueStore['joined'] = (id, maxBytes) => this.thread.ask('joined', id, maxBytes)
  readonly noteStarts: QueueStore['noteStarts'] = (starts) => this.thread.ask('noteStarts', starts)
  readonly hindrances: QueueStore['hindrances'] = (ids, limits) => this.thread.ask('hindrances', ids, limits)
  readonly declare: QueueStore['declare'] = (declaration) => this.thread.ask('declare', declaration)
  readonly keywords: QueueStore['keywords'] = () => this.thread.ask('keywords')
  readonly setSchedule: QueueStore['setSchedule'] = (schedule) =>
    this.write((receipt) => this.thread.ask('setSchedule', schedule, receipt))
  readonly unschedule: QueueStore['unschedule'] = (name) =>
    this.write((receipt) => this.thread.ask('unschedule', name, receipt))
  readonly schedules: QueueStore['schedules'] = () => this.thread.ask('schedules')
  readonly dueSchedules: QueueStore['dueSchedules'] = (keywords) => this.thread.ask('dueSchedules', keywords)
  readonly fire: QueueStore['fire'] = (occurrences) =>
    this.write((receipt) => this.thread.ask('fire', occurrences, receipt))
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
        const verdicts = sessionReceipts.use(() => ask('commitSql', id, unit, receipt), receipt)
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

  submitWith(client: SqlClient, job: NewJob): Promise<void> {
    return submitWith(client, job, this.options.address, this.options.retention)
  }

  private write<T>(send: (receipt: Receipt) => Promise<T>): Promise<T> {
    return this.receipts.use(send)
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
