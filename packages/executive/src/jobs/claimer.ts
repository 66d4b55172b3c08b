import type { Scheduler } from '@tpos/kernel'
import type { Timer } from '@tpos/link'
import { type Logger, writeLog } from '@tpos/link'
import { messageOf, show } from '@tpos/protocol'
import { type Job, type Lane, type Store, SUSPECT_AFTER_CRASHES } from '@tpos/store'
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

const MAX_WAKE_MS = 60_000
/** How long a lane is left to other nodes. Longer than the second after which a node with no news looks for jobs. */
const LEAVE_MS = 1500
/** Trouble this long after the last is new trouble. */
const RECOVERED_AFTER_MS = 10_000

export interface ClaimerNeeds {
  readonly clock: Pick<Clock, 'now' | 'read' | 'time'>
  readonly closing: Closing
  readonly logger: Logger
  readonly limits: Limits
  readonly store: Pick<Store, 'cluster' | 'survey' | 'census' | 'claim' | 'claimSuspects' | 'claimById'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'tasks' | 'core'>
  readonly routes: Pick<Routes, 'find'>
  readonly processors: readonly RouteOwner[]
  readonly claimedJobs: Pick<ClaimedJobs, 'admit' | 'holds' | 'report' | 'outstanding'>
  readonly resultWaiters: Pick<ResultWaiters, 'callCount' | 'awaitedJobs'>
}

/** Claims jobs from the store as they fall due and as there is room for them, and hands them to `ClaimedJobs`. */
export class Claimer {
  /** Set once the processors have loaded. */
  private lanes: Lanes | undefined
  private census: [string, number][] = []
  private needsCensus = false
  /** Keywords that reloads have removed. */
  private readonly removed = new Set<string>()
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
  private timer: Timer | undefined
  private dueAt = Infinity

  constructor(private readonly needs: ClaimerNeeds) {}

  get stranded(): Record<string, number> {
    return Object.fromEntries(this.census.filter(([keyword]) => !this.needs.routes.find(keyword)))
  }

  async open(): Promise<void> {
    const { maxTasks, maxBytes, cpus } = this.needs.limits
    if (this.needsCensus) await this.takeCensus()
    this.lanes = new Lanes(maxTasks, maxBytes / 4, this.needs.store.cluster && cpus)
    this.pump()
  }

  /** The store may hold jobs that this executive has not heard of. */
  notice(): void {
    this.hasStore = true
    this.needsCensus = true
    this.survey()
  }

  /** Stored jobs of the keywords that a reload has removed are reported as stranded. */
  reloaded(removed: readonly string[]): void {
    for (const keyword of removed) this.removed.add(keyword)
    if (!this.hasStore) return
    if (removed.length > 0) this.notice()
    else this.survey()
  }

  survey(): void {
    this.needsSurvey = true
    this.pump()
  }

  /** A job has been committed to the store. */
  queued(lane: Lane, delayMs: number): void {
    const { keyword } = lane
    this.hasNews = this.hasStore = true
    // A commit that was under way at the reload has stranded this job.
    if (this.removed.has(keyword) && !this.needs.routes.find(keyword) && !(keyword in this.stranded)) this.notice()
    if (delayMs > 0) this.wakeIn(delayMs)
    else if (this.lanes) this.lanes.get(lane).mayHaveMore = true
    this.pump()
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
    this.timer?.cancel()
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
      if (this.needsCensus) await this.takeCensus()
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
      const suspects = await store.claimSuspects(this.servedKeywords())
      this.hasSuspects = suspects.length > 0
      for (const job of suspects) claimedJobs.admit(job)
    }
    const claims = lanes.claims(
      (keyword) => this.routeOf(keyword),
      (keyword) => this.canStart(keyword),
      this.needs.clock.read(),
    )
    if (claims.length === 0) return wantsSuspects
    for (const claim of claims) lanes.get(claim).mayHaveMore = false
    for (const job of (await store.claim(claims)).flatMap(({ jobs }) => jobs)) {
      // Only an empty answer is sure to mean an empty lane, since a claim also stops at its bytes.
      lanes.get(job).mayHaveMore = true
      claimedJobs.admit(job)
    }
    return true
  }

  /** While closing, only the jobs that calls wait for are run. */
  private async claimAwaited(): Promise<boolean> {
    const { store, resultWaiters, claimedJobs } = this.needs
    if (!this.hasNews) return false
    this.hasNews = false
    const ids = resultWaiters.awaitedJobs().filter((id) => !claimedJobs.holds(id))
    if (ids.length > 0) for (const job of await store.claimById(ids, this.servedKeywords())) claimedJobs.admit(job)
    return true
  }

  private async takeCensus(): Promise<void> {
    this.needsCensus = false
    this.census = await this.needs.store.census()
    const advice = this.needs.store.cluster
      ? ' on this node. They are left to a node that has it.'
      : '. Nothing is lost: list its processor again.'
    for (const [keyword, count] of Object.entries(this.stranded)) {
      const text = `${count} stored ${count === 1 ? 'job waits' : 'jobs wait'} for the keyword ${show(keyword)}, which no processor has${advice}`
      writeLog(this.needs.logger, 'warn', { keyword, count }, text)
    }
  }

  private async takeSurvey(lanes: Lanes): Promise<void> {
    this.needsSurvey = false
    const survey = await this.needs.store.survey()
    for (const job of survey.setAside) this.needs.claimedJobs.report(job, job.outcome)
    for (const lane of survey.lanes) lanes.get(lane).mayHaveMore = true
    this.hasNews = true
    this.hasSuspects = survey.hasSuspects
    if (survey.dueInMs === 0) this.needsSurvey = true
    else this.wakeIn(survey.dueInMs)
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

  private wakeIn(ms: number): void {
    const dueAt = this.needs.clock.read() + ms
    if (dueAt >= this.dueAt) return
    this.dueAt = dueAt
    this.timer?.cancel()
    const wake = (): void => {
      this.dueAt = Infinity
      this.needs.clock.read()
      this.survey()
    }
    // The store's clock is the wall's, which may jump, or run on while the machine sleeps.
    this.timer = this.needs.clock.time.after(Math.min(ms + 1, MAX_WAKE_MS), wake, false)
  }
}
