import { TposError } from '@tpos/protocol'
import {
  type DueSchedules,
  MAX_SCHEDULES,
  type NewSchedule,
  type Occurrence,
  type StoredSchedule,
  withoutNulls,
} from '@tpos/store'
import { jobRow } from './commit-rounds.js'
import type { Database } from './database.js'
import type { Receipt } from './receipts.js'
import { type Sql, sql, texts } from './sql/text.js'
import { type Writer, withReceipt } from './writer.js'

const SCHEDULE = sql`name, keyword, rule, input, next_at AS "nextAt", processor, last_job AS "lastJob"`
const MAX_DUE = 256

/** A schedule as the SQL functions take it. */
export const scheduleRow = (schedule: NewSchedule): object => ({
  ...schedule,
  upper_keyword: schedule.keyword.toUpperCase(),
})

/** Sets, lists and fires schedules. */
export class Timetable {
  constructor(
    private readonly db: Database,
    private readonly writer: Writer,
  ) {}

  async set(schedule: NewSchedule, receipt: Receipt): Promise<boolean> {
    const outcome = await this.write<'set' | 'declared' | 'full'>(
      receipt,
      sql`set_schedule(${scheduleRow(schedule)}, ${MAX_SCHEDULES})`,
    )
    if (outcome === 'full')
      throw new TposError(
        'OVERLOADED',
        `the store has ${MAX_SCHEDULES} schedules, which is the most. Remove some with \`unschedule\`.`,
      )
    return outcome === 'set'
  }

  remove(name: string, receipt: Receipt): Promise<'removed' | 'absent' | 'declared'> {
    return this.write(receipt, sql`unschedule(${name})`)
  }

  async all(): Promise<StoredSchedule[]> {
    const rows = await this.db.query<StoredSchedule>(sql`SELECT ${SCHEDULE} FROM schedules
      WHERE processor IS NULL OR name IN (SELECT name FROM declared_schedules()) OR NOT EXISTS (SELECT FROM nodes WHERE expires_at > now_ms())
      ORDER BY name`)
    return rows.map(withoutNulls)
  }

  async due(keywords: readonly string[]): Promise<DueSchedules> {
    const mine = sql`FROM schedules WHERE upper_keyword = ANY ${texts(keywords.map((keyword) => keyword.toUpperCase()))}
      AND may_fire(schedules, ${this.db.node})`
    const [row] = await this.db.query<{ now: number; due: StoredSchedule[]; next: number | null }>(sql`
      WITH due AS (SELECT ${SCHEDULE} ${mine} AND next_at <= now_ms() ORDER BY next_at, name LIMIT ${MAX_DUE})
      SELECT now_ms() AS now, (SELECT coalesce(json_agg(due), '[]') FROM due) AS due,
        (SELECT next_at ${mine} AND name NOT IN (SELECT name FROM due) ORDER BY next_at LIMIT 1) AS next`)
    const { now, due, next } = row as NonNullable<typeof row>
    return { now, due: due.map(withoutNulls), nextInMs: Math.max(0, (next ?? Infinity) - now) }
  }

  fire(occurrences: readonly Occurrence[], receipt: Receipt): Promise<('queued' | 'skipped' | 'stale')[]> {
    const rows = occurrences.map(({ job, ...rest }) => ({
      ...rest,
      job: jobRow(0, job),
      upper_keyword: job.keyword.toUpperCase(),
    }))
    return this.write(receipt, sql`fire_schedules(${rows}, ${this.db.node})`)
  }

  private write<Result>(receipt: Receipt, call: Sql): Promise<Result> {
    return this.writer.write(receipt, (attempt) => sql`SELECT ${withReceipt(attempt, call)}`)
  }
}
