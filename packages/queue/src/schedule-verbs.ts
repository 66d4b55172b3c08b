import { readSchedule } from '@tpos/link'
import type { ScheduleOptions } from '@tpos/processor'
import { badConfig, checks, show, type TposError, tooLarge, utf8Length } from '@tpos/protocol'
import type { Timetable } from '@tpos/store'
import type { Target } from './new-job.js'
import { firstAfter, readRule, writeRule } from './schedule-rule.js'

/** A schedule as it stands. */
export interface ScheduleStatus {
  name: string
  keyword: string
  /** Absent once its cron line names no further time. */
  nextAt: Date | undefined
  /** The id of its latest job. */
  lastJob: string | undefined
  cron: string | undefined
  timeZone: string | undefined
  /** In milliseconds. */
  every: number | undefined
  /** It is a keyword's own `schedule`, and has that keyword's name. */
  isDeclared: boolean
}

export interface ScheduleVerbsNeeds {
  readonly store: Pick<Timetable, 'setSchedule' | 'unschedule' | 'schedules'>
  readonly timetable: {
    /** Milliseconds since 1970. */
    date(): number
    /** How far `date` is ahead of the store's clock, in a test that skips time. */
    readonly skippedMs: number
    look(): void
  }
  /** Throws if there is sure to be no such keyword. */
  readonly targetOf: (keyword: string) => Target | Promise<Target>
  readonly whyClosed: () => TposError | undefined
}

/** The verbs for schedules that are made at run time, the same for an executive and a producer. */
export class ScheduleVerbs {
  constructor(private readonly needs: ScheduleVerbsNeeds) {}

  async schedule(name: string, keyword: string, options: ScheduleOptions): Promise<void> {
    const { timetable, targetOf } = this.open()
    const place = `the schedule ${show(checkName(name))}`
    const { input, ...rule } = readSchedule(options, place)
    const { fullName, maxInput } = await targetOf(keyword)
    if (fullName[0] === '$')
      throw badConfig(`${fullName} is a service keyword, which only tpos calls, so it cannot have a schedule.`)
    if (utf8Length(input) > maxInput) throw tooLarge('input', maxInput)
    const nextAt = (await firstAfter(rule, timetable.date(), place)) - timetable.skippedMs
    const isSet = await this.open().store.setSchedule({ name, keyword: fullName, rule: writeRule(rule), input, nextAt })
    if (!isSet) throw declared(name, 'Give this one another name')
    timetable.look()
  }

  async unschedule(name: string): Promise<boolean> {
    const { store, timetable } = this.open()
    const outcome = await store.unschedule(checkName(name))
    if (outcome === 'declared') throw declared(name, 'Take it out of the code, or pause the keyword')
    timetable.look()
    return outcome === 'removed'
  }

  async schedules(): Promise<ScheduleStatus[]> {
    const { store, timetable } = this.open()
    return (await store.schedules()).map(({ name, keyword, nextAt, lastJob, rule, processor }) => {
      const { cron, timeZone, every } = readRule(rule)
      const next = nextAt === undefined ? undefined : new Date(nextAt + timetable.skippedMs)
      return { name, keyword, nextAt: next, lastJob, cron, timeZone, every, isDeclared: processor !== undefined }
    })
  }

  private open(): ScheduleVerbsNeeds {
    const closed = this.needs.whyClosed()
    if (closed) throw closed
    return this.needs
  }
}

function declared(name: string, advice: string): TposError {
  return badConfig(`the schedule ${show(name)} is declared by its keyword. ${advice}.`)
}

function checkName(name: unknown): string {
  if (checks.storedName.read(name) === undefined)
    throw badConfig(`the name of a schedule must be ${checks.storedName.expected}, not ${show(name)}.`)
  return name as string
}
