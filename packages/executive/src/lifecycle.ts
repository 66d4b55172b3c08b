import type { Scheduler, Task } from '@tpos/kernel'
import { type Logger, writeLog } from '@tpos/link'
import { checkOptions, checks, type Duration, gate } from '@tpos/protocol'
import type { Store } from '@tpos/store'
import type { Admission } from './admission/admission.js'
import type { Keys } from './admission/keys.js'
import type { Catalog } from './copies/catalog.js'
import type { Copies } from './copies/copies.js'
import type { Listing } from './copies/listing.js'
import type { Clock } from './host/clock.js'
import type { Closing } from './host/closing.js'
import type { Loop } from './host/loop.js'
import type { ClaimedJobs } from './jobs/claimed-jobs.js'
import type { Claimer } from './jobs/claimer.js'
import type { ClusterWatch } from './jobs/cluster-watch.js'
import type { Declarer } from './jobs/declarer.js'
import type { JobProgress } from './jobs/job-progress.js'
import type { JobVerbs } from './jobs/job-verbs.js'
import type { ResultWaiters } from './jobs/result-waiters.js'
import type { Schedules } from './jobs/schedules.js'
import type { StoreHealth } from './jobs/store-health.js'
import type { LimitGate } from './limits/limit-gate.js'
import type { Mailboxes } from './mail/mailboxes.js'
import type { Trace } from './observe/trace.js'
import { closedError } from './transaction/refusals.js'
import type { RouteOwner } from './transaction/route.js'
import type { Terminator } from './transaction/terminator.js'
import type { Transaction } from './transaction/transaction.js'
import type { Commitment } from './units/commitment.js'

export interface CloseOptions {
  /** How long admitted work may go on. Default `'30s'`. */
  grace?: Duration
}

const DEFAULT_GRACE_MS = 30_000

export interface LifecycleNeeds {
  readonly clock: Pick<Clock, 'now' | 'read' | 'stop'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly logger: Logger
  readonly store: Pick<Store, 'open' | 'close'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'tasks' | 'paused'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly processors: readonly RouteOwner[]
  readonly admission: Pick<Admission, 'serve' | 'review'>
  readonly keys: Pick<Keys, 'waiters'>
  readonly limitGate: Pick<LimitGate, 'waiters'>
  readonly declarer: Pick<Declarer, 'open' | 'storeOpened' | 'stop'>
  readonly schedules: Pick<Schedules, 'open' | 'stop'>
  readonly progress: Pick<JobProgress, 'outstanding'>
  readonly storeHealth: Pick<StoreHealth, 'isInUse'>
  readonly catalog: Pick<Catalog, 'open'>
  readonly copies: Pick<Copies, 'seated' | 'close'>
  readonly commitment: Pick<Commitment, 'stop'>
  readonly jobVerbs: Pick<JobVerbs, 'idle'>
  readonly claimer: Pick<Claimer, 'notice' | 'open' | 'stop'>
  readonly claimedJobs: Pick<ClaimedJobs, 'giveBack' | 'outstanding'>
  readonly resultWaiters: Pick<ResultWaiters, 'refreshAll' | 'dismissLate' | 'stop'>
  readonly mailboxes: Pick<Mailboxes, 'refreshAll' | 'stop'>
  /** Only `Lifecycle` changes `closing`. */
  readonly closing: { -readonly [Field in keyof Closing]: Closing[Field] }
  readonly clusterWatch: Pick<ClusterWatch, 'stop'> | undefined
  readonly trace: Pick<Trace, 'close'> | undefined
}

/** Opens the rooms of an executive, and closes them, each in its order. */
export class Lifecycle {
  /** `draining`: admitted work goes on until it is done or the grace is over. `stopping`: what is left is being sent away. */
  private state: 'starting' | 'open' | 'draining' | 'stopping' = 'starting'
  private owesShutdown = false
  private readonly closed = gate()

  constructor(private readonly needs: LifecycleNeeds) {}

  /** While starting or closing, the clock must keep the process alive. */
  get isOpen(): boolean {
    return this.state === 'open'
  }

  async open(listings: readonly Listing[]): Promise<void> {
    const { store, catalog, admission, declarer, claimer, schedules } = this.needs
    try {
      // The store first, so that no `setup` runs in an executive that cannot have it.
      await store.open(() => this.lookAgain())
      await catalog.open(listings)
      await admission.serve('$STARTUP', undefined)
      await declarer.open()
      await claimer.open()
      schedules.open()
    } catch (error) {
      await this.close({ grace: 0 })
      throw error
    }
    this.state = 'open'
    this.owesShutdown = true
  }

  async close(options: CloseOptions = {}): Promise<void> {
    const { grace = DEFAULT_GRACE_MS } = checkOptions(options, { grace: checks.duration }, 'close')
    const { clock, loop, closing, resultWaiters, claimedJobs, admission } = this.needs
    closing.closesAt = Math.min(closing.closesAt ?? Infinity, clock.read() + grace)
    if (this.state !== 'stopping') this.state = 'draining'
    resultWaiters.dismissLate()
    claimedJobs.giveBack()
    admission.review()
    loop.advanceSoon()
    await this.closed.promise
  }

  /** Asked before each pass. While draining, runs `$SHUTDOWN` once the work is done, and then stops the executive. */
  mayGoOn(): boolean {
    if (this.state !== 'draining') return true
    const { clock, closing, logger, scheduler, admission } = this.needs
    this.sendAway(scheduler.paused())
    if (scheduler.tasks === 0 && this.owesShutdown) {
      this.owesShutdown = false
      admission.serve('$SHUTDOWN', undefined).catch((err) => writeLog(logger, 'error', { err }, '$SHUTDOWN failed'))
    }
    if (scheduler.tasks > 0 && clock.now < (closing.closesAt as number)) return true
    void this.stop()
    return false
  }

  /** The store has opened, or may have committed a write that it could not answer for. */
  private lookAgain(): void {
    const { claimer, resultWaiters, mailboxes } = this.needs
    this.needs.storeHealth.isInUse = true
    this.needs.declarer.storeOpened()
    claimer.notice()
    resultWaiters.refreshAll()
    mailboxes.refreshAll()
  }

  private async stop(): Promise<void> {
    const { needs } = this
    this.state = 'stopping'
    needs.closing.isStopping = true
    this.sendAway(needs.copies.seated().map(({ task }) => task))
    this.sendWaitersAway()
    await needs.copies.close()
    // A copy that was dying just then has since given its tasks back.
    this.sendWaitersAway()
    // Commits that have begun are seen through, and only then are the callers who wait for jobs sent away.
    await needs.commitment.stop()
    await needs.jobVerbs.idle()
    await Promise.all([needs.declarer.stop(), needs.schedules.stop()])
    await needs.claimedJobs.outstanding.finished()
    await needs.progress.outstanding.finished()
    needs.claimer.stop()
    needs.clusterWatch?.stop()
    await needs.resultWaiters.stop()
    await needs.mailboxes.stop()
    await Promise.all([needs.store.close(), needs.trace?.close()])
    needs.clock.stop()
    this.closed.resolve()
  }

  private sendWaitersAway(): void {
    const { scheduler, keys, limitGate, processors } = this.needs
    this.sendAway(scheduler.paused())
    this.sendAway([...keys.waiters(), ...limitGate.waiters()].map(({ task }) => task))
    for (const { processor } of processors) this.sendAway(processor.waiters())
  }

  private sendAway(tasks: Iterable<Task<Transaction>>): void {
    for (const { data: transaction } of tasks) this.needs.terminator.abort(transaction, closedError(transaction))
  }
}
