import { type Logger, writeLog } from '@tpos/link'
import { badConfig, messageOf, Outstanding } from '@tpos/protocol'
import { firstAfter, writeRule } from '@tpos/queue'
import type { Declaration, Declarations, NewSchedule } from '@tpos/store'
import { Alarm } from '../host/alarm.js'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Route, RouteOwner } from '../transaction/route.js'
import type { Claimer } from './claimer.js'
import type { Schedules } from './schedules.js'

const RETRY_MS = 1000

export interface DeclarerNeeds {
  readonly clock: Pick<Clock, 'read' | 'time'>
  readonly closing: Closing
  readonly logger: Logger
  readonly store: Pick<Declarations, 'declare'>
  readonly processors: readonly RouteOwner[]
  /** How many processors the executive was given. Fewer are listed while an optional one has not loaded. */
  readonly listings: number
  readonly claimer: Pick<Claimer, 'reloaded'>
  readonly schedules: Pick<Schedules, 'look' | 'date' | 'skippedMs'>
}

/** Tells the store which keywords and schedules this executive's code has, at the start and after each change. */
export class Declarer {
  readonly outstanding = new Outstanding()
  private readonly retry: Alarm
  private last: Promise<unknown> = Promise.resolve()
  private isOpen = false
  private hasFailed = false
  /** The store is open, so a declaration makes no file, and meets no other executive's lock. */
  private hasStore = false

  constructor(private readonly needs: DeclarerNeeds) {
    this.retry = new Alarm(needs.clock, () => this.changed())
  }

  /** Rejects if there are schedules and the store does not take them, since the executive would then quietly run none. */
  async open(): Promise<void> {
    this.isOpen = true
    try {
      await this.declare()
    } catch (error) {
      const scheduled = this.routes.find(({ schedule }) => schedule)
      if (!scheduled) this.failed(error)
      else if (Object(error).code !== 'BAD_CONFIG') throw error
      else throw badConfig(`${scheduled.fullName} has a \`schedule\`: ${messageOf(error)}`)
    }
  }

  storeOpened(): void {
    if (this.hasStore) return
    this.hasStore = true
    this.changed()
  }

  /** A processor has been listed or reloaded. */
  changed(): void {
    if (this.isOpen && this.needs.closing.closesAt === undefined) this.declare().catch((error) => this.failed(error))
  }

  stop(): Promise<void> {
    this.isOpen = false
    this.retry.cancel()
    return this.outstanding.finished()
  }

  private get routes(): Route[] {
    return this.needs.processors.flatMap(({ routes }) => routes)
  }

  /** One at a time, so that the latest stands. */
  private declare(): Promise<void> {
    const { store, claimer, schedules } = this.needs
    const declared = this.last.then(async () => {
      const declaration = await this.declaration()
      if (!this.hasStore && declaration.schedules.length === 0) return
      await store.declare(declaration)
      this.hasFailed = false
      claimer.reloaded([])
      schedules.look()
    })
    this.last = declared.catch(() => {})
    return this.outstanding.track(declared)
  }

  private async declaration(): Promise<Declaration> {
    const { processors, listings, schedules: timetable } = this.needs
    const { routes } = this
    const schedules: NewSchedule[] = []
    for (const { schedule, fullName: name, owner } of routes) {
      if (!schedule) continue
      const nextAt = (await firstAfter(schedule, timetable.date(), name)) - timetable.skippedMs
      schedules.push({
        name,
        keyword: name,
        rule: writeRule(schedule),
        input: schedule.input,
        nextAt,
        processor: owner.processor.name,
      })
    }
    return {
      keywords: routes.map(({ fullName, scheduled, maxInput, rerun, roles, limits }) => ({
        keyword: fullName,
        priority: scheduled.priority,
        maxInput,
        rerun,
        roles,
        isLimited: limits !== undefined,
      })),
      schedules,
      processors: processors.map(({ processor }) => processor.name),
      isWhole: processors.length === listings,
    }
  }

  private failed(err: unknown): void {
    if (!this.isOpen) return
    if (!this.hasFailed)
      writeLog(
        this.needs.logger,
        'error',
        { err },
        `the store has not taken the keywords and schedules: ${messageOf(err)}`,
      )
    this.hasFailed = true
    if (Object(err).code !== 'BAD_CONFIG') this.retry.setIn(RETRY_MS)
  }
}
