import type { Job, Lane } from '../job.js'
import type { Hindrance, Limit } from '../limit.js'
import { type Database, distinct, prepareAll, prepareValue, type Statement } from './driver.js'
import { GROUP, KEEPS_PLACE } from './format-3.js'
import type { Rates } from './rates.js'

const LIMITED = "FROM jobs INDEXED BY jobs_limited WHERE limits IS NOT NULL AND status = 'running'"
const EARLIER = `keyword = ? AND priority = ? AND ${GROUP} = ? AND seq < ? ORDER BY seq LIMIT 1`

const SQL = {
  nextMark: `SELECT min(limits) AS value ${LIMITED} AND limits > ?`,
  waitsEarlier: `SELECT seq, id FROM jobs INDEXED BY jobs_waiting WHERE status = 'waiting' AND ${EARLIER}`,
  keepsEarlierPlace: `SELECT seq, id FROM jobs INDEXED BY jobs_keeping_place WHERE ${KEEPS_PLACE} AND ${EARLIER}`,
}

/** A job that could be claimed. */
export interface Candidate extends Lane {
  readonly seq: number
  readonly group: string
}

/** How many more jobs some limits let through. */
export interface Room {
  readonly count: number
  /** The first limit that lets none through. */
  readonly hindrance?: Hindrance | undefined
  /** Set if a rate is what bounds `count`: how long it is at least until that lets another through. */
  readonly againInMs?: number | undefined
}

/** Measures the room under limits. It holds only until a job is claimed or stops running. */
export type Gauge = (limits: readonly Limit[], job: Candidate, isFirstOfLane: boolean) => Room

/** What a claim writes in the rows of its jobs. A place is a running row with such a mark, so it frees itself. */
export const markOf = (limits: readonly Limit[]): string | null =>
  limits.length === 0 ? null : JSON.stringify(limits.map(({ name }) => name))

/** Counts the places and slots that are taken. */
export class Limits {
  private readonly sql: Record<keyof typeof SQL, Statement>
  private readonly running: (mark: string) => number | undefined
  private readonly runningInGroup: (mark: string, group: string) => number | undefined

  constructor(
    db: Database,
    private readonly rates: Pick<Rates, 'slots' | 'hold'>,
  ) {
    this.sql = prepareAll(db, SQL)
    this.running = prepareValue(db, `SELECT count(*) ${LIMITED} AND limits = ?`)
    this.runningInGroup = prepareValue(db, `SELECT count(*) ${LIMITED} AND limits = ? AND ${GROUP} = ?`)
  }

  gauge(now: number): Gauge {
    const marks = new Map<string, string[]>()
    for (const mark of distinct(this.sql.nextMark, ''))
      for (const name of new Set<string>(JSON.parse(mark))) marks.set(name, [...(marks.get(name) ?? []), mark])

    return (limits, job, isFirstOfLane) => {
      let places = Infinity
      let slots = { free: Infinity, againInMs: 0 }
      let hindrance: Hindrance | undefined
      for (const limit of limits) {
        const { name, running, rate, perGroup } = limit
        if (running !== undefined) {
          places = Math.min(places, running - this.taken(marks.get(name) ?? [], perGroup ? job.group : undefined))
          // No time is given for a rate then, since the end of a running job brings the next claim.
          if (places <= 0) return { count: 0, hindrance: hindrance ?? { limit: name, kind: 'running' } }
          const behind = perGroup && running === 1 ? this.earlierJob(limit, job, isFirstOfLane) : undefined
          if (behind !== undefined) return { count: 0, hindrance: hindrance ?? { limit: name, kind: 'order', behind } }
        }
        if (!rate) continue
        const own = this.rates.slots(name, perGroup ? job.group : '', rate, now)
        if (own.free < slots.free) slots = own
        if (own.free <= 0) hindrance ??= { limit: name, kind: 'rate' }
      }
      if (places < slots.free || slots.free === Infinity) return { count: places }
      return { count: Math.max(0, slots.free), hindrance, againInMs: slots.againInMs }
    }
  }

  /** Takes slots for jobs that have just been claimed. */
  holdSlots(jobs: readonly Job[], limits: readonly Limit[]): void {
    for (const { name, rate, perGroup } of limits) {
      if (!rate) continue
      for (const job of jobs) this.rates.hold(job, name, perGroup ? (job.group ?? job.user ?? '') : '', rate)
    }
  }

  private taken(marks: readonly string[], group: string | undefined): number {
    let count = 0
    for (const mark of marks)
      count += (group === undefined ? this.running(mark) : this.runningInGroup(mark, group)) ?? 0
    return count
  }

  /** The id of the earliest job that this one must not overtake. */
  private earlierJob({ keywords }: Limit, job: Candidate, isFirstOfLane: boolean): string | undefined {
    const { waitsEarlier, keepsEarlierPlace } = this.sql
    let earliest: { seq: number; id?: string } = { seq: job.seq }
    for (const keyword of keywords) {
      earliest = keepsEarlierPlace.get(keyword, job.priority, job.group, earliest.seq) ?? earliest
      if (isFirstOfLane && keyword === job.keyword) continue
      earliest = waitsEarlier.get(keyword, job.priority, job.group, earliest.seq) ?? earliest
    }
    return earliest.id
  }
}
