import type { BacklogRow } from '../job-index.js'
import type { Retention } from '../retention.js'
import { type Database, prepareAll, type Statement } from './driver.js'
import { SINCE } from './format-3.js'
import { CUTOFF, cutoffs } from './job-expiry.js'

const TALLY = `keyword, count(*) AS count, min(${SINCE}) AS since`

const SQL = {
  counted: `SELECT keyword, status, count, iif(status = 'waiting', (SELECT ${SINCE} FROM jobs INDEXED BY jobs_waiting_since
    WHERE status = 'waiting' AND keyword = job_counts.keyword ORDER BY ${SINCE} LIMIT 1), NULL) AS since FROM job_counts`,
  suspects: `SELECT ${TALLY} FROM jobs INDEXED BY jobs_suspect WHERE status = 'suspect' GROUP BY keyword`,
  running: `SELECT ${TALLY}, iif(id IN (SELECT value FROM json_each(?)), 'waiting', 'running') AS standing
    FROM jobs INDEXED BY jobs_running WHERE status = 'running' GROUP BY keyword, standing`,
  due: `SELECT keyword, count(*) AS count, min(due_at) AS since FROM jobs INDEXED BY jobs_delayed
    WHERE status = 'delayed' AND due_at <= ? GROUP BY keyword`,
  expired: `SELECT keyword, count(*) AS count FROM jobs INDEXED BY jobs_failed_at
    WHERE status = 'failed' AND ended_at <= ? AND +ended_at <= ${CUTOFF} GROUP BY keyword`,
  census: `SELECT keyword, sum(count) AS count FROM (SELECT keyword, count FROM job_counts WHERE status <> 'failed'
    UNION ALL SELECT keyword, 1 FROM jobs WHERE status = 'suspect') GROUP BY keyword HAVING sum(count) > 0`,
}

type Column = 'waiting' | 'delayed' | 'running' | 'failed'

interface Tally {
  readonly keyword: string
  readonly count: number
  readonly since?: number | null
}

/** Counts jobs. Triggers keep `job_counts` for the statuses that can pile up, and the others are counted from their indexes. */
export class Backlog {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(
    db: Database,
    private readonly retention: Retention,
  ) {
    this.sql = prepareAll(db, SQL)
  }

  rows(unstarted: readonly string[], now: number): BacklogRow[] {
    const { sql, retention } = this
    const rows = new Map<string, { keyword: string } & Record<Column | 'oldestMs', number>>()
    const add = (column: Column, { keyword, count, since }: Tally, sign = 1): void => {
      const row = rows.get(keyword) ?? { keyword, waiting: 0, delayed: 0, running: 0, failed: 0, oldestMs: 0 }
      rows.set(keyword, row)
      row[column] += sign * count
      if (column === 'waiting') row.oldestMs = Math.max(row.oldestMs, now - (since ?? now))
    }
    for (const tally of sql.counted.all<Tally & { status: Column }>()) add(tally.status, tally)
    for (const tally of sql.suspects.all<Tally>()) add('waiting', tally)
    for (const tally of sql.running.all<Tally & { standing: Column }>(JSON.stringify(unstarted)))
      add(tally.standing, tally)
    for (const tally of sql.due.all<Tally>(now)) {
      add('waiting', tally)
      add('delayed', tally, -1)
    }
    for (const tally of sql.expired.all<Tally>(now - retention.failedMs, ...cutoffs(retention, 'failed', now)))
      add('failed', tally, -1)
    return [...rows.values()].filter((row) => row.waiting + row.delayed + row.running + row.failed > 0)
  }

  census(): [string, number][] {
    return this.sql.census.all<Tally>().map(({ keyword, count }) => [keyword, count])
  }
}
