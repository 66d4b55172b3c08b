import type { Scheduler } from '@tpos/kernel'
import { type Logger, writeLog } from '@tpos/link'
import { messageOf } from '@tpos/protocol'
import { type Claim, type Job, type Lane, type NewJob, type Store, SUSPECT_AFTER_CRASHES } from '@tpos/store'
import { Alarm } from '../host/alarm.js'
import { storeBackoffMs } from '../host/backoff.js'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Limits } from '../host/limits.js'
import type { Route, RouteOwner, Routes } from '../transaction/route.js'
import type { Transaction } from '../transaction/transaction.js'
import type { ClaimedJobs } from './claimed-jobs.js'
import { hasFreeSeat } from './free-seats.js'
import type { JobTransaction } from './job-transaction.js'
import { Lanes } from './lanes.js'
import type { ResultWaiters } from './result-waiters.js'
import { StrandedJobs } from './stranded-jobs.js'
import type { TryRecords } from './try-records.js'

/** How long a lane is left to other nodes. Longer than the second after which a node with no news looks for jobs. */
const LEAVE_MS = 1500
/** How soon the store is surveyed for what no event announces. */
const KEYED_JOIN_MS = 100
const HELD_JOB_MS = 250
/** Trouble this long after the last is new trouble. */
const RECOVERED_AFTER_MS = 10_000

export interface ClaimerNeeds {
  readonly clock: Pick<Clock, 'now' | 'read' | 'time'>
  readonly closing: Closing
  readonly logger: Logger
  readonly limits: Limits
  /** Jobs that wait for a rate keep the process alive. */
  readonly keepsAlive: boolean
  readonly store: Pick<Store, 'cluster' | 'survey' | 'census' | 'claim' | 'claimSuspects' | 'claimById'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'tasks' | 'core' | 'takesTurns'>
  readonly routes: Pick<Routes, 'find' | 'limits'>
  readonly processors: readonly RouteOwner[]
  readonly claimedJobs: Pick<ClaimedJobs, 'admit' | 'holds' | 'outstanding' | 'debounced'>
  readonly tryRecords: Pick<TryRecords, 'report'>
  readonly resultWaiters: Pick<ResultWaiters, 'callCount' | 'awaitedJobs'>
}

/** Claims jobs from the store as they fall due and as there is room for them, and hands them to `ClaimedJobs`. */
export class Claimer {
  /** Set once the processors have loaded. */
  private lanes: Lanes | undefined
  private readonly strandedJobs: StrandedJobs
  /** The store exists, and so may hold jobs. */
  private hasStore = false
  private needsSurvey = false
  /** A job may have come to wait since the last claim. */
  private hasNews = false
  private hasSuspects = false
  private suspectsHeld = 0
  private isClaiming = false
  private failures = 0
  private pausedUntil = 0
  /** For the next delayed job, and for the next free slot of a rate. */
  private readonly dueAlarm: Alarm
  private readonly rateAlarm: Alarm

  constructor(private readonly needs: ClaimerNeeds) {
    this.strandedJobs = new StrandedJobs(needs)
    this.dueAlarm = new Alarm(needs.clock, () => this.survey())
    const wakeRated = (): void => this.wake((route) => route.limits?.some(({ rate }) => rate))
    this.rateAlarm = new Alarm(needs.clock, wakeRated, needs.keepsAlive)
  }

  /** Until a rate lets the next stored job through. */
  get nextSlotInMs(): number {
    return this.rateAlarm.dueInMs
  }

  /** For a test that has let time pass in the store. */
  skipped(): void {
    this.rateAlarm.cancel()
    this.survey()
  }

  get stranded(): Record<string, number> {
    return this.strandedJobs.counts
  }

  async open(): Promise<void> {
    const { maxTasks, maxBytes, cpus } = this.needs.limits
    await this.strandedJobs.countIfDue()
    this.lanes = new Lanes(maxTasks, maxBytes / 4, this.needs.store.cluster && cpus, this.needs.scheduler.takesTurns)
    this.pump()
  }

  /** The store may hold jobs that this executive has not heard of. */
  notice(): void {
    this.hasStore = true
    this.strandedJobs.isDue = true
    this.survey()
  }

  /** Stored jobs of the keywords that a reload has removed are reported as stranded. */
  reloaded(removed: readonly string[]): void {
    this.strandedJobs.removed(removed)
    if (!this.hasStore) return
    if (removed.length > 0) this.notice()
    else this.survey()
  }

  /** A store that opens later is surveyed then, and `store: false` has no jobs to find. */
  survey(): void {
    if (!this.hasStore) return
    this.needsSurvey = true
    this.pump()
  }

  /** A job has been committed to the store. */
  queued(lane: Lane, delayMs: number): void {
    const { keyword } = lane
    this.hasNews = this.hasStore = true
    // A commit that was under way at the reload has stranded this job.
    if (this.strandedJobs.isUncounted(keyword)) this.notice()
    if (delayMs > 0) this.dueAlarm.setIn(delayMs)
    else if (this.lanes) this.lanes.get(lane).mayHaveMore = true
    this.pump()
  }

  /** A new job has been committed to the store. Only a survey carries out a debounce. */
  submitted(job: NewJob): void {
    this.queued(job, job.at === undefined ? job.delayMs : Math.max(1, job.at - this.needs.clock.time.date()))
    if (job.debounce !== undefined) this.survey()
  }

  /** A job is done or has failed, which may end a join. A join may also take in a job with a key after that was claimed. */
  ended({ id, isJoined }: Pick<Job, 'id' | 'isJoined'>): void {
    if (isJoined) this.survey()
    else if (id[0] === 'k') this.dueAlarm.setIn(KEYED_JOIN_MS)
  }

  /** A job of this keyword has given up its place in its limits, or has changed what is left of their rates. */
  limitEased(keyword: string): void {
    const limits = this.needs.routes.find(keyword)?.limits
    if (limits) this.wake((route) => route.limits?.some((limit) => limits.includes(limit)))
  }

  /** Whether a job of this lane would be claimed here the moment that it was stored, and pass no other job. */
  isIdleFor(lane: Lane): boolean {
    const { scheduler, limits, clock } = this.needs
    if (!this.lanes || clock.now < this.pausedUntil || scheduler.tasks >= limits.cpus) return false
    return !this.lanes.get(lane).mayHaveMore && this.canStart(lane.keyword)
  }

  /** The keywords of which a job would be claimed and started here at once. */
  startableKeywords(): string[] {
    const { clock, processors } = this.needs
    const { closesAt } = this.needs.closing
    if (!this.lanes || closesAt !== undefined || clock.read() < this.pausedUntil) return []
    return processors
      .filter((owner) => this.hasFreeSeat(owner))
      .flatMap(({ routes }) => routes.map(({ fullName }) => fullName))
      .filter((keyword) => this.routeOf(keyword))
  }

  /** A job of this lane has been given back for another node, which needs time to claim it. */
  leaveToOthers(lane: Lane): void {
    if (this.lanes) this.lanes.get(lane).leftUntil = this.needs.clock.now + LEAVE_MS
  }

  admitted(transaction: JobTransaction): void {
    this.lanes?.get(transaction.job).budget?.add(transaction)
    this.weigh(transaction.job, 1)
  }

  left(transaction: JobTransaction): void {
    this.lanes?.get(transaction.job).budget?.remove(transaction, this.needs.clock.now)
    this.weigh(transaction.job, -1)
  }

  pump(): void {
    const { resultWaiters, claimedJobs, clock } = this.needs
    const { isStopping, closesAt } = this.needs.closing
    if (!this.lanes || this.isClaiming || isStopping || clock.now < this.pausedUntil) return
    if (closesAt !== undefined && resultWaiters.callCount === 0) return
    if (!this.needsSurvey && !this.hasNews && !this.hasSuspects && !this.lanes.mayHaveMore) return
    this.isClaiming = true
    void claimedJobs.outstanding.track(this.claim(this.lanes))
  }

  /** Claims nothing for a while, after trouble that another try at once would only meet again. */
  pause(err: unknown): void {
    const { clock, logger } = this.needs
    const now = clock.read()
    if (now < this.pausedUntil) return
    if (now > this.pausedUntil + RECOVERED_AFTER_MS) this.failures = 0
    if (this.failures === 0) writeLog(logger, 'error', { err }, `jobs are held up: ${messageOf(err)}`)
    this.pausedUntil = now + storeBackoffMs(++this.failures)
  }

  stop(): void {
    this.dueAlarm.cancel()
    this.rateAlarm.cancel()
  }

  private wake(isAffected: (route: Route) => boolean | undefined): void {
    this.lanes?.wake((keyword) => {
      const route = this.needs.routes.find(keyword)
      return Boolean(route && isAffected(route))
    })
    this.hasNews = true
    this.pump()
  }

  /** A job has come into memory (1), or has left it (-1). */
  private weigh(job: Job, sign: 1 | -1): void {
    this.lanes?.weigh(job, sign)
    if (job.crashes >= SUSPECT_AFTER_CRASHES) this.suspectsHeld += sign
    this.pump()
  }

  private async claim(lanes: Lanes): Promise<void> {
    try {
      // So that all the ends and submissions of this moment count.
      await undefined
      if (this.strandedJobs.isDue) await this.strandedJobs.countIfDue()
      if (this.needsSurvey) await this.takeSurvey(lanes)
      const hasAsked = await (this.needs.closing.closesAt === undefined ? this.claimNext(lanes) : this.claimAwaited())
      this.isClaiming = false
      if (hasAsked || this.needsSurvey) this.pump()
    } catch (error) {
      this.isClaiming = false
      this.needsSurvey = true
      this.pause(error)
    }
  }

  /** False if there was nothing to ask the store for. */
  private async claimNext(lanes: Lanes): Promise<boolean> {
    const { store, claimedJobs } = this.needs
    this.hasNews = false
    const wantsSuspects = this.hasSuspects && this.suspectsHeld === 0
    if (wantsSuspects) {
      const suspects = await store.claimSuspects(this.servedKeywords(), this.needs.routes.limits)
      this.hasSuspects = suspects.length > 0
      // A limit may have held a suspect back.
      if (!this.hasSuspects && this.needs.routes.limits.length > 0) this.dueAlarm.setIn(HELD_JOB_MS)
      for (const job of suspects) claimedJobs.admit(job)
    }
    const claims = lanes.claims(
      (keyword) => this.routeOf(keyword),
      (keyword) => this.canStart(keyword),
      this.needs.clock.read(),
    )
    if (claims.length === 0) return wantsSuspects
    for (const claim of claims) lanes.get(claim).mayHaveMore = false
    for (const [i, claimed] of (await store.claim(claims)).entries()) {
      lanes.claimed(claims[i] as Claim, claimed)
      if (claimed.againInMs !== undefined) this.rateAlarm.setIn(claimed.againInMs)
      for (const job of claimed.jobs) claimedJobs.admit(job)
    }
    return true
  }

  /** While closing, only the jobs that calls wait for are run. */
  private async claimAwaited(): Promise<boolean> {
    const { store, resultWaiters, claimedJobs } = this.needs
    if (!this.hasNews) return false
    this.hasNews = false
    const ids = resultWaiters.awaitedJobs().filter((id) => !claimedJobs.holds(id))
    const { limits } = this.needs.routes
    const jobs = ids.length > 0 ? await store.claimById(ids, this.servedKeywords(), limits) : []
    for (const job of jobs) claimedJobs.admit(job)
    if (jobs.length < ids.length && limits.length > 0) this.dueAlarm.setIn(HELD_JOB_MS)
    return true
  }

  private async takeSurvey(lanes: Lanes): Promise<void> {
    this.needsSurvey = false
    const survey = await this.needs.store.survey()
    for (const job of survey.setAside) this.needs.tryRecords.report(job, job.outcome)
    for (const id of survey.debounced ?? []) this.needs.claimedJobs.debounced(id)
    for (const lane of survey.lanes) lanes.get(lane).mayHaveMore = true
    this.hasNews = true
    this.hasSuspects = survey.hasSuspects
    if (survey.dueInMs === 0) this.needsSurvey = true
    else this.dueAlarm.setIn(survey.dueInMs)
  }

  private servedKeywords(): string[] {
    return this.needs.processors
      .flatMap(({ routes }) => routes.map(({ fullName }) => fullName))
      .filter((keyword) => this.routeOf(keyword))
  }

  private routeOf(keyword: string): Route | undefined {
    const route = this.needs.routes.find(keyword)
    return route?.owner.outage || route?.scheduled.held ? undefined : route
  }

  private canStart(keyword: string): boolean {
    const route = this.routeOf(keyword)
    return route !== undefined && this.hasFreeSeat(route.owner)
  }

  private hasFreeSeat({ processor }: RouteOwner): boolean {
    const { processors, scheduler, limits } = this.needs
    return hasFreeSeat(processor, processors, scheduler, limits.cpus)
  }
}
