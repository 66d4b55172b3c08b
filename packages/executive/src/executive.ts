import { type Copy, type Driver, Scheduler, type Task } from '@tpos/kernel'
import { checkOptions, checks, type Duration, type Gate, gate, type TposError } from '@tpos/protocol'
import { Batcher, type Commit, type JobRecord, type Verdict } from '@tpos/store'
import { Admission } from './admission/admission.js'
import { authorizer } from './admission/authority.js'
import { InputSpace } from './admission/input-space.js'
import { Keys } from './admission/keys.js'
import { RouteTable } from './admission/route-table.js'
import { Controls } from './controls.js'
import { Catalog } from './copies/catalog.js'
import type { LiveCopy } from './copies/live-copy.js'
import type { LiveProcessor } from './copies/live-processor.js'
import { MemoryWatch } from './copies/memory-watch.js'
import { Reloader } from './copies/reloader.js'
import { Clock, type Pace } from './host/clock.js'
import { Ids } from './host/ids.js'
import { writeLog } from './host/logger.js'
import { Loop } from './host/loop.js'
import { ClaimedJobs } from './jobs/claimed-jobs.js'
import { Claimer } from './jobs/claimer.js'
import { ClusterWatch } from './jobs/cluster-watch.js'
import { Doubts } from './jobs/doubts.js'
import { JobVerbs } from './jobs/job-verbs.js'
import { ResultWaiters } from './jobs/result-waiters.js'
import { Mailboxes } from './mail/mailboxes.js'
import { Observer } from './observe/observer.js'
import { type Stats, takeStats } from './observe/stats.js'
import { Trace } from './observe/trace.js'
import type { Config } from './options.js'
import { closedError, overloaded } from './transaction/refusals.js'
import type { Route } from './transaction/route.js'
import { Terminator } from './transaction/terminator.js'
import type { Transaction } from './transaction/transaction.js'
import type { Chain } from './units/chain.js'
import { Chains } from './units/chains.js'
import { Commitment } from './units/commitment.js'
import { Conflicts } from './units/conflicts.js'
import { Contests } from './units/contests.js'
import { Effects } from './units/effects.js'
import { HandlerRequests } from './units/handler-requests.js'
import { HostedReads } from './units/hosted-reads.js'
import { Pipeline } from './units/pipeline.js'
import { Reserving } from './units/reserving.js'
import { Starts } from './units/starts.js'
import { Statements } from './units/statements.js'
import { UnitEnds } from './units/unit-ends.js'
import { Verdicts } from './units/verdicts.js'

export interface CloseOptions {
  /** How long admitted work may go on. Default `'30s'`. */
  grace?: Duration
}

const DEFAULT_GRACE_MS = 30_000

/** Drives the kernel with real threads and the clock: admit, allocate, dispatch, run, commit, reply. */
export class Executive {
  readonly store = this.config.store
  readonly logger = this.config.logger
  readonly chance = this.config.chance
  readonly ids = new Ids(this.config.time, this.chance)
  readonly clock = new Clock(this.config.time, () => this.tick())
  readonly closing: { closesAt: number | undefined; isStopping: boolean } = { closesAt: undefined, isStopping: false }
  readonly loop = new Loop(this.clock, this.closing, () => this.pass())
  readonly scheduler: Scheduler<Transaction>
  readonly terminator: Terminator = new Terminator(this)
  readonly catalog: Catalog = new Catalog(this)
  readonly chains: Chains = new Chains(this)
  readonly contests = new Contests()
  readonly pipeline = new Pipeline()
  readonly reserving: Reserving = new Reserving(this)
  readonly starts: Starts = new Starts(this)
  readonly conflicts: Conflicts = new Conflicts(this)
  readonly verdicts: Verdicts = new Verdicts(this)
  readonly unitEnds: UnitEnds = new UnitEnds(this)
  readonly hostedReads: HostedReads = new HostedReads(this)
  readonly statements: Statements = new Statements(this)
  readonly effects: Effects = new Effects(this)
  readonly commits = new Batcher<Commit, Verdict>(
    (units) => this.store.commit(units),
    this.loop.wake,
    this.store.commitsAtOnce,
  )
  readonly routes: RouteTable = new RouteTable({ whyAbsent: (keyword) => this.catalog.whyAbsent(keyword) })
  readonly admission: Admission = new Admission(this)
  readonly limits = this.config
  readonly finds = new Batcher<string, JobRecord | undefined>(
    (ids) => this.store.find(ids),
    () => this.loop.advanceSoon(),
  )
  readonly processors = this.catalog.processors
  readonly promptExpiryMs = this.config.terminals.expiry
  readonly mailBounds = { maxWaiting: this.config.terminals.maxMail, expiryMs: this.config.terminals.expiry }
  readonly authorize = authorizer(this.logger)
  readonly interruptWait = (root: Transaction, error: TposError): boolean => this.resultWaiters.interrupt(root, error)
  readonly onGranted = (chain: Chain): void => this.commitment.order(chain)
  readonly offer = (chain: Chain): void => this.commitment.offer(chain)
  readonly turned = (terminal: string): void => this.onTurn?.(terminal)
  readonly halt = (each: Transaction, reason: TposError, cpuMs?: number): boolean =>
    this.chains.halt(each, reason, cpuMs)
  readonly hasKeyword = (copy: Copy<Transaction>, { name }: Route): boolean =>
    this.assigned.get(copy)?.version?.manifest.keywords.has(name) !== false
  readonly units = {
    halt: this.halt,
    hasReservation: (root: Transaction): boolean => this.contests.reservationOf(root) !== undefined,
    release: (root: Transaction): void => this.reserving.release(root),
  }
  readonly handlerRequests: HandlerRequests = new HandlerRequests(this)
  readonly commitment: Commitment
  readonly claimer: Claimer = new Claimer(this)
  readonly claimedJobs: ClaimedJobs = new ClaimedJobs(this)
  readonly resultWaiters: ResultWaiters = new ResultWaiters(this)
  readonly keys: Keys = new Keys(this)
  readonly mailboxes: Mailboxes = new Mailboxes(this)
  readonly observer: Observer = new Observer(this)
  readonly reloader: Reloader = new Reloader(this)
  readonly controls: Controls = new Controls(this)
  readonly trace: Trace | undefined
  onRan: ((task: Task<Transaction>) => void) | undefined
  readonly jobVerbs: JobVerbs
  readonly doubts: Doubts
  readonly inputSpace = new InputSpace()
  readonly copies = new Set<LiveCopy>()
  readonly assigned = new Map<Copy<Transaction>, LiveCopy>()
  onTurn: ((terminal: string) => void) | undefined
  private readonly memory = new MemoryWatch(this.config.residentBytes)
  /** Copies stopped in this pass, for a load that replaces them to wait on. */
  private readonly swappedOut = new WeakMap<Copy<Transaction>, LiveCopy>()
  private readonly clusterWatch: ClusterWatch | undefined
  private isStarting = true
  private hasComplained = false
  private owesShutdown = false
  private closed: Gate | undefined

  static async start(config: Config): Promise<Executive> {
    const executive = new Executive(config)
    if (config.isDebugging && !config.listings[0]?.local)
      writeLog(config.logger, 'warn', {}, 'the inspector is open, so timeouts are suspended')
    try {
      // The store first, so that no `setup` runs in an executive that cannot have it.
      await config.store.open(() => executive.claimer.notice())
      await executive.catalog.open()
      await executive.admission.serve('$STARTUP', undefined)
      await executive.claimer.open()
    } catch (error) {
      await executive.close({ grace: 0 })
      throw error
    }
    executive.isStarting = false
    executive.owesShutdown = true
    return executive
  }

  private constructor(readonly config: Config) {
    const { core, cpus, policy, maxTasks, maxBytes } = config
    this.scheduler = new Scheduler({ core, cpus, policy, maxTasks, maxBytes }, this.driver())
    this.commitment = new Commitment(this)
    this.jobVerbs = new JobVerbs(this)
    this.doubts = new Doubts(this.clock, config.store, (unit) => this.commits.get(unit))
    this.clusterWatch = config.store.cluster && new ClusterWatch(this, config.store.cluster)
    this.trace = config.trace === undefined ? undefined : new Trace(this, config.trace)
  }

  stats(): Stats {
    return takeStats(this)
  }

  async close(options: CloseOptions = {}): Promise<void> {
    const { grace = DEFAULT_GRACE_MS } = checkOptions(options, { grace: checks.duration }, 'close')
    this.closing.closesAt = Math.min(this.closing.closesAt ?? Infinity, this.clock.read() + grace)
    this.closed ??= gate()
    this.resultWaiters.dismissLate()
    this.claimedJobs.giveBack()
    this.admission.review()
    this.loop.advanceSoon()
    await this.closed.promise
  }

  private pass(): void {
    const { scheduler } = this
    if (this.closed) this.rejectPaused()
    if (this.closed && scheduler.tasks === 0 && this.owesShutdown) {
      this.owesShutdown = false
      this.admission
        .serve('$SHUTDOWN', undefined)
        .catch((err) => writeLog(this.config.logger, 'error', { err }, '$SHUTDOWN failed'))
    }
    if (this.closed && (scheduler.tasks === 0 || this.clock.now >= (this.closing.closesAt as number))) {
      void this.stop(this.closed)
      return
    }
    if (!this.commitment.isCongested) scheduler.run(this.clock.now)
    this.starts.divert()
    this.observer.passed(this.clock.now)
    for (const { seating } of this.copies) if (seating?.batch && scheduler.isOutranked(seating.copy)) seating.giveWay()
    this.admission.review()
  }

  private driver(): Driver<Transaction> {
    const ownerOf = (copy: Copy<Transaction>): LiveProcessor =>
      this.catalog.processors.find((owner) => owner.processor === copy.processor) as LiveProcessor
    return {
      load: (copy, swapped) =>
        ownerOf(copy).load(
          copy,
          swapped.flatMap((victim) => this.swappedOut.get(victim)?.ended ?? []),
        ),
      dispatch: (copy, tasks) => {
        const live = this.assigned.get(copy)
        // A copy on its way out is sent nothing. These tasks return to the queue when it has gone.
        if (live?.isOpen) live.seating?.dispatch(tasks)
      },
      stop: (copy) => {
        const live = this.assigned.get(copy)
        if (!live) return
        this.assigned.delete(copy)
        this.swappedOut.set(copy, live)
        ownerOf(copy).close(live)
      },
      complain: (err) => {
        if (!this.hasComplained)
          writeLog(this.config.logger, 'error', { err }, `${err.message} Nobody passes while it fails.`)
        this.hasComplained = true
      },
      ran: (task, now, cpuMs) => {
        this.observer.ran(task, now, cpuMs)
        this.trace?.ran(task, now, cpuMs)
        this.onRan?.(task)
      },
      displace: ({ data: transaction }) =>
        this.terminator.abort(
          transaction,
          overloaded(
            `${transaction.name} gave its place to ${transaction.keyword.scheduled.held ? 'a call that is not paused' : 'a more urgent call'}`,
          ),
        ),
    }
  }

  private tick(): Pace {
    for (const copy of this.copies) copy.tick(this.clock.read())
    const now = this.clock.read()
    this.terminator.enforceDeadlines(now)
    this.memory.tick(now, this.copies)
    this.chains.tick(now)
    this.claimer.pump()
    this.trace?.flush()
    this.loop.advance()
    const copies = [...this.copies]
    if (copies.some(({ seating }) => seating?.isCrowded)) return 'crowded'
    if (this.scheduler.tasks > 0 || this.isStarting || this.closed) return 'working'
    return copies.some((copy) => copy.needsWatching) ? 'watching' : 'idle'
  }

  private async stop(closed: Gate): Promise<void> {
    this.closing.isStopping = true
    const running = [...this.copies].flatMap(({ seating }) => seating?.runs.values() ?? [])
    for (const { transaction } of running) this.terminator.abort(transaction, closedError(transaction))
    this.rejectWaiters()
    await Promise.all([...this.copies].map((copy) => copy.close()))
    // A copy that was dying just then has since given its tasks back.
    this.rejectWaiters()
    // Commits that have begun are seen through, and only then are those who wait for jobs sent away.
    await this.commitment.stop()
    await this.jobVerbs.idle()
    await this.claimedJobs.outstanding.finished()
    this.claimer.stop()
    this.clusterWatch?.stop()
    await this.resultWaiters.stop()
    await this.mailboxes.stop()
    await Promise.all([this.config.store.close(), this.trace?.close()])
    this.clock.stop()
    closed.resolve()
  }

  private rejectPaused(): void {
    for (const { data: transaction } of this.scheduler.paused())
      this.terminator.abort(transaction, closedError(transaction))
  }

  private rejectWaiters(): void {
    this.rejectPaused()
    for (const transaction of this.keys.waiters()) this.terminator.abort(transaction, closedError(transaction))
    for (const { processor } of this.catalog.processors) {
      for (const { data: transaction } of processor.waiters())
        this.terminator.abort(transaction, closedError(transaction))
    }
  }
}
