import type { Declaration } from '../declaration.js'
import { withoutNulls } from '../job.js'
import {
  type DueSchedules,
  MAX_SCHEDULES,
  type NewSchedule,
  type Occurrence,
  type StoredSchedule,
} from '../schedule.js'
import { type Database, prepareAll, type Statement } from './driver.js'
import type { Jobs } from './jobs.js'

const DUE_AT_ONCE = 256
const SCHEDULE = 'name, keyword, rule, input, processor, next_at AS nextAt, last_job AS lastJob'
/** Takes the keywords, and whether this executive has made its declaration. */
const FIRED_HERE = `FROM schedules INDEXED BY schedules_due WHERE upper_keyword IN (SELECT value FROM json_each(?))
  AND (processor IS NULL OR (? AND NOT is_stale))`

const SQL = {
  find: `SELECT ${SCHEDULE} FROM schedules WHERE name = ?`,
  all: `SELECT ${SCHEDULE} FROM schedules WHERE ? OR NOT is_stale ORDER BY name`,
  // SQLite counts a whole table far faster than a part of it.
  isFull: `SELECT iif((SELECT count(*) FROM schedules) < ${MAX_SCHEDULES}, 0,
    (SELECT count(*) FROM schedules WHERE processor IS NULL) >= ${MAX_SCHEDULES}) AS isFull`,
  put: `INSERT INTO schedules VALUES (?, ?, ?, ?, ?, NULL, ?, 0, ?) ON CONFLICT DO UPDATE SET keyword = excluded.keyword,
    upper_keyword = excluded.upper_keyword, next_at = iif(rule = excluded.rule, next_at, excluded.next_at),
    rule = excluded.rule, processor = excluded.processor, is_stale = 0, input = excluded.input`,
  remove: 'DELETE FROM schedules WHERE name = ?',
  markStale: 'UPDATE schedules SET is_stale = 1 WHERE processor IS NOT NULL',
  removeStale: 'DELETE FROM schedules WHERE is_stale AND (? OR processor IN (SELECT value FROM json_each(?)))',
  due: `SELECT ${SCHEDULE} ${FIRED_HERE} AND next_at <= ? ORDER BY next_at LIMIT ${DUE_AT_ONCE + 1}`,
  next: `SELECT next_at AS nextAt ${FIRED_HERE} AND next_at > ? ORDER BY next_at LIMIT 1`,
  advance: 'UPDATE schedules SET next_at = ?, last_job = coalesce(?, last_job) WHERE name = ?',
  hasten: 'UPDATE schedules SET next_at = next_at - ?',
}

/** The `schedules` table. */
export class Schedules {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(
    db: Database,
    private readonly jobs: Pick<Jobs, 'lease' | 'insertIfNew'>,
  ) {
    this.sql = prepareAll(db, SQL)
  }

  /** A schedule of a processor that has not loaded stays, as stale, since that processor may still have it. */
  declare({ schedules, processors, isWhole }: Declaration): void {
    this.sql.markStale.run()
    for (const schedule of schedules) this.put(schedule)
    this.sql.removeStale.run(Number(isWhole), JSON.stringify(processors))
  }

  set(schedule: NewSchedule): 'set' | 'declared' | 'full' {
    const stored = this.find(schedule.name)
    if (stored?.processor !== undefined) return 'declared'
    if (!stored && this.sql.isFull.get<{ isFull: number }>()?.isFull) return 'full'
    this.put(schedule)
    return 'set'
  }

  remove(name: string): 'removed' | 'absent' | 'declared' {
    const stored = this.find(name)
    if (!stored) return 'absent'
    if (stored.processor !== undefined) return 'declared'
    this.sql.remove.run(name)
    return 'removed'
  }

  all(withStale: boolean): StoredSchedule[] {
    return this.sql.all.all<StoredSchedule>(Number(withStale)).map(withoutNulls)
  }

  due(keywords: readonly string[], hasDeclared: boolean, now: number): DueSchedules {
    const which = [JSON.stringify(keywords.map((keyword) => keyword.toUpperCase())), Number(hasDeclared), now]
    const due = this.sql.due.all<StoredSchedule>(...which).map(withoutNulls)
    if (due.length > DUE_AT_ONCE) return { now, due: due.slice(0, DUE_AT_ONCE), nextInMs: 0 }
    return { now, due, nextInMs: (this.sql.next.get<{ nextAt: number }>(...which)?.nextAt ?? Infinity) - now }
  }

  fire({ name, rule, dueAt, nextAt, job }: Occurrence, now: number): 'queued' | 'skipped' | 'stale' {
    const stored = this.find(name)
    if (stored?.nextAt !== dueAt || stored.rule !== rule || stored.input !== job.input) return 'stale'
    if (stored.keyword.toUpperCase() !== job.keyword.toUpperCase()) return 'stale'
    const isFree = stored.lastJob === undefined || this.jobs.lease(stored.lastJob) === undefined
    const isQueued = isFree && this.jobs.insertIfNew(job, now)
    this.sql.advance.run(nextAt ?? null, isQueued ? job.id : null, name)
    return isQueued ? 'queued' : 'skipped'
  }

  hasten(ms: number): void {
    this.sql.hasten.run(ms)
  }

  private find(name: string): StoredSchedule | undefined {
    const row = this.sql.find.get<StoredSchedule>(name)
    return row && withoutNulls(row)
  }

  private put({ name, keyword, rule, nextAt, processor, input }: NewSchedule): void {
    this.sql.put.run(name, keyword, keyword.toUpperCase(), rule, nextAt, processor ?? null, input)
  }
}
