import type { NewJob } from './job.js'

/** Of schedules made at run time. One more is refused with `OVERLOADED`. */
export const MAX_SCHEDULES = 10_000

export interface NewSchedule {
  readonly name: string
  readonly keyword: string
  /** When it fires, as text that the store only compares. */
  readonly rule: string
  readonly input: string
  /** The first occurrence, in milliseconds since 1970. A stored schedule with this name and rule keeps its own. */
  readonly nextAt: number
  /** The processor that declares it. Absent for a schedule made at run time. */
  readonly processor?: string | undefined
}

export interface StoredSchedule extends Omit<NewSchedule, 'nextAt'> {
  /** Absent once the rule has no further occurrence. */
  readonly nextAt: number | undefined
  /** The id of the latest job. A schedule that replaces another of its name keeps this. */
  readonly lastJob: string | undefined
}

export interface DueSchedules {
  /** The store's time. */
  readonly now: number
  /** At most a few hundred, the longest due first. */
  readonly due: StoredSchedule[]
  /** Until the first of the others is due. */
  readonly nextInMs: number
}

export interface Occurrence extends Pick<StoredSchedule, 'name' | 'rule' | 'nextAt'> {
  /** The `nextAt` that the stored schedule must still have, with this rule and the job's keyword and input. */
  readonly dueAt: number
  readonly job: NewJob
}

export interface Timetable {
  /** Replaces the schedule of that name. False, with nothing changed, if that one is declared. */
  setSchedule(schedule: NewSchedule): Promise<boolean>
  /** A declared schedule is left as it is. */
  unschedule(name: string): Promise<'removed' | 'absent' | 'declared'>
  /** In the order of their names. A declared one is left out while executives are live and none declares its name. */
  schedules(): Promise<StoredSchedule[]>
  /** Of the schedules for these keywords, in any letter case: those made at run time, and those that this executive declares. */
  dueSchedules(keywords: readonly string[]): Promise<DueSchedules>
  /**
   * Moves each schedule on to its `nextAt` and queues its job, in one write. `skipped`: the schedule has moved on, and
   * no job was queued, as the last has not ended. `stale`: the schedule was not as expected, and nothing was changed.
   */
  fire(occurrences: readonly Occurrence[]): Promise<('queued' | 'skipped' | 'stale')[]>
}
