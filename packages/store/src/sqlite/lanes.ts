import type { Lane } from '../job.js'
import { CHUNK, type Database, distinct, LIMIT, prepareAll, type Statement } from './driver.js'
import { GROUP } from './format-3.js'
import { READY } from './job-rows.js'

const BYTES = 'octet_length(input) + octet_length(state) + octet_length(terms) AS bytes'
const ENTRY = `seq, ${GROUP} AS "group", ${BYTES}`
const WAITING = "FROM jobs INDEXED BY jobs_waiting WHERE status = 'waiting'"
const BY_GROUP = `${WAITING} AND keyword = ? AND priority = ?`
const GROUPED = `FROM jobs INDEXED BY jobs_waiting_grouped
  WHERE status = 'waiting' AND ${GROUP} <> '' AND keyword = ? AND priority = ?`
const oldest = (columns: string): string =>
  `SELECT ${columns} ${BY_GROUP} AND ${GROUP} = '' UNION ALL SELECT ${columns} ${GROUPED} ORDER BY seq ${LIMIT}`

const SQL = {
  nextKeyword: `SELECT min(keyword) AS value ${WAITING} AND keyword > ?`,
  nextPriority: `SELECT min(priority) AS value ${WAITING} AND keyword = ? AND priority > ?`,
  anyGrouped: `SELECT 1 ${GROUPED} LIMIT 1`,
  oldest: oldest(`seq, ${BYTES}`),
  oldestHeads: `SELECT min(seq) AS seq, "group", bytes FROM (${oldest(ENTRY)}) GROUP BY "group" ORDER BY 1`,
  firstHead: `SELECT ${ENTRY} ${BY_GROUP} ORDER BY ${GROUP}, seq LIMIT 1`,
  nextHead: `SELECT ${ENTRY} ${BY_GROUP} AND ${GROUP} > ? ORDER BY ${GROUP}, seq LIMIT 1`,
  ofGroup: `SELECT seq, ${BYTES} ${BY_GROUP} AND ${GROUP} = ? AND seq > ? ORDER BY seq ${LIMIT}`,
  firstDue: "SELECT min(due_at) AS due FROM jobs INDEXED BY jobs_delayed WHERE status = 'delayed'",
  promote: `UPDATE jobs SET status = ${READY}
    WHERE seq IN (SELECT seq FROM jobs WHERE status = 'delayed' AND due_at <= ? ORDER BY due_at LIMIT ${CHUNK})`,
  hasten: "UPDATE jobs SET due_at = due_at - ?, join_due_at = join_due_at - ? WHERE status = 'delayed'",
}

export interface Entry {
  readonly seq: number
  readonly bytes: number
}

/** The oldest job that a group has in a lane. */
export interface Head extends Entry {
  readonly group: string
}

/** The waiting jobs, and the delayed ones on their way there. No look costs more for a long backlog than for a short one. */
export class Lanes {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(db: Database) {
    this.sql = prepareAll(db, SQL)
  }

  all(): Lane[] {
    const { nextKeyword, nextPriority } = this.sql
    return distinct(nextKeyword, '').flatMap((keyword) =>
      distinct(nextPriority, -1, keyword).map((priority) => ({ keyword, priority })),
    )
  }

  hasGroups({ keyword, priority }: Lane): boolean {
    return this.sql.anyGrouped.get(keyword, priority) !== undefined
  }

  oldest({ keyword, priority }: Lane, limit: number): Entry[] {
    return this.sql.oldest.all(keyword, priority, keyword, priority, limit)
  }

  /** Of the groups that the oldest `limit` jobs belong to. */
  oldestHeads({ keyword, priority }: Lane, limit: number): Head[] {
    return this.sql.oldestHeads.all(keyword, priority, keyword, priority, limit)
  }

  /** Of the next group by name, or of the first. */
  headAfter({ keyword, priority }: Lane, group: string | undefined): Head | undefined {
    return group === undefined
      ? this.sql.firstHead.get(keyword, priority)
      : this.sql.nextHead.get(keyword, priority, group)
  }

  ofGroup({ keyword, priority }: Lane, group: string, afterSeq: number, limit: number): Entry[] {
    return this.sql.ofGroup.all(keyword, priority, group, afterSeq, limit)
  }

  dueInMs(now: number): number {
    return Math.max(0, (this.sql.firstDue.get<{ due: number | null }>()?.due ?? Infinity) - now)
  }

  /** Makes some of the delayed jobs that are due wait. */
  promote(now: number): void {
    this.sql.promote.run(now)
  }

  hasten(ms: number): void {
    this.sql.hasten.run(ms, ms)
  }
}
