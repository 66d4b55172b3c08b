import { type Ids, type Logger, writeLog } from '@tpos/link'
import { messageOf, Outstanding, show } from '@tpos/protocol'
import { newJob, nextAfter, readRule } from '@tpos/queue'
import type { Occurrence, StoredSchedule, Timetable } from '@tpos/store'
import { Alarm } from '../host/alarm.js'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Route, RouteOwner, Routes } from '../transaction/route.js'
import type { Claimer } from './claimer.js'

const RETRY_MS = 1000

export interface SchedulesNeeds {
  readonly clock: Pick<Clock, 'read' | 'time'>
  readonly closing: Closing
  readonly logger: Logger
  readonly ids: Pick<Ids, 'job' | 'date'>
  readonly store: Pick<Timetable, 'dueSchedules' | 'fire'>
  readonly routes: Pick<Routes, 'known'>
  readonly processors: readonly RouteOwner[]
  readonly claimer: Pick<Claimer, 'queued'>
  /** A schedule that is to fire keeps the process alive. */
  readonly keepsAlive: boolean
}

/** Queues a job for each schedule that falls due. Every node that has the keyword tries, and the store lets one succeed. */
export class Schedules {
  readonly outstanding = new Outstanding()
  /** How far a test has moved the schedules' clock ahead of the store's. */
  skippedMs = 0
  private readonly alarm: Alarm
  private isOpen = false
  private isWanted = false
  private hasFailed = false

  constructor(private readonly needs: SchedulesNeeds) {
    this.alarm = new Alarm(needs.clock, () => this.look(), needs.keepsAlive)
  }

  get dueInMs(): number {
    return this.alarm.dueInMs
  }

  date(): number {
    return this.needs.clock.time.date() + this.skippedMs
  }

  open(): void {
    this.isOpen = true
    if (this.isWanted) this.look()
  }

  /** The store's schedules may have changed, or fallen due. */
  look(): void {
    this.isWanted = true
    if (this.isOpen && this.outstanding.count === 0) void this.outstanding.track(this.keepLooking())
  }

  stop(): Promise<void> {
    this.isOpen = false
    this.alarm.cancel()
    return this.outstanding.finished()
  }

  private async keepLooking(): Promise<void> {
    while (this.isWanted && this.isOpen && this.needs.closing.closesAt === undefined) {
      this.isWanted = false
      const waitMs = await this.fireDue().catch((err) => this.failed(err))
      this.alarm.cancel()
      if (this.isOpen) this.alarm.setIn(waitMs)
    }
  }

  /** Gives the time until the next look. */
  private async fireDue(): Promise<number> {
    const { store, processors, claimer, logger } = this.needs
    const { now, due, nextInMs } = await store.dueSchedules(
      processors.flatMap(({ routes }) => routes.map(({ fullName }) => fullName)),
    )
    this.hasFailed = false
    if (due.length === 0) return nextInMs
    const occurrences = await Promise.all(due.map((schedule) => this.occurrenceOf(schedule, now)))
    for (const [i, outcome] of (await store.fire(occurrences)).entries()) {
      const { name, job } = occurrences[i] as Occurrence
      const { keyword, lastJob } = due[i] as StoredSchedule
      if (outcome === 'queued') claimer.queued(job, 0)
      else if (outcome === 'skipped')
        writeLog(
          logger,
          'info',
          { keyword, id: lastJob },
          `the schedule ${show(name)} skips an occurrence, since its last job has not ended`,
        )
    }
    this.isWanted = true
    return Infinity
  }

  private async occurrenceOf(
    { name, keyword, rule, input, nextAt: dueAt = 0 }: StoredSchedule,
    now: number,
  ): Promise<Occurrence> {
    const { skippedMs } = this
    const route: Route = this.needs.routes.known(keyword)
    const job = newJob(route, { input, context: '' }, {}, this.needs.ids)
    const next = await nextAfter(readRule(rule), now + skippedMs, dueAt + skippedMs)
    return { name, rule, dueAt, nextAt: next === undefined ? undefined : next - skippedMs, job: { ...job, keyword } }
  }

  private failed(err: unknown): number {
    if (!this.hasFailed && this.isOpen)
      writeLog(this.needs.logger, 'error', { err }, `schedules are held up: ${messageOf(err)}`)
    this.hasFailed = true
    this.isWanted = false
    return RETRY_MS
  }
}
