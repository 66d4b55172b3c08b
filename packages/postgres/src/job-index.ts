import { isStorable } from '@tpos/protocol'
import {
  type BacklogRow,
  type JobFilter,
  type JobRecord,
  MAX_PAGE_BYTES,
  type Slice,
  type SliceRequest,
  withoutNulls,
} from '@tpos/store'
import type { Database } from './database.js'
import { RECORD } from './job-columns.js'
import type { Receipt } from './receipts.js'
import type { SqlRetention } from './retention.js'
import { type Sql, sql } from './sql/text.js'
import { UNSYNCED, type Writer, withReceipt } from './writer.js'

type Status = JobRecord['status']

const CANCELLABLE: readonly Status[] = ['delayed', 'waiting', 'suspect', 'running', 'failed']
const ALL: readonly Status[] = [...CANCELLABLE, 'done', 'cancelled']

const asSet = (ids: readonly string[] = []): object => Object.fromEntries(ids.map((id) => [id, true]))

/** Counts, lists and changes jobs in bulk. The caller has made the delayed jobs that are due wait. */
export class JobIndex {
  private readonly retention: Sql

  constructor(
    private readonly db: Database,
    private readonly writer: Writer,
    { endedMs, failedMs }: SqlRetention,
  ) {
    this.retention = sql`${endedMs}, ${failedMs}`
  }

  backlog(unstarted: readonly string[]): Promise<BacklogRow[]> {
    return this.db.query(
      sql`${UNSYNCED}; SELECT compact_counts(); SELECT * FROM backlog(${asSet(unstarted)}, ${this.retention})`,
    )
  }

  async census(): Promise<[string, number][]> {
    const rows = await this.db.query<{
      keyword: string
      count: number
    }>(sql`SELECT keyword, sum(n)::bigint AS count FROM job_counts
      WHERE status IN ('waiting', 'delayed', 'suspect') GROUP BY keyword HAVING sum(n) > 0 ORDER BY keyword`)
    return rows.map(({ keyword, count }) => [keyword, count])
  }

  async list(filter: JobFilter, limit: number, after: string | undefined): Promise<JobRecord[] | undefined> {
    const low = after === undefined ? 0 : await this.numberOf(after)
    if (low === undefined) return undefined
    const page = sql`page_of_jobs(${await this.resolve(filter, ALL)}, ${low}, ${Infinity}, ${limit}::integer, ${this.retention})`
    const size = sql`octet_length(input) + octet_length(state) + octet_length(terms) + octet_length(outcome)`
    const rows = await this.db.query<JobRecord>(sql`${UNSYNCED}; SELECT compact_counts(); SELECT ${RECORD} FROM (
        SELECT found.*, sum(${size}) OVER (ORDER BY seq) - (${size}) AS before
        FROM unnest(${page}) page (page_id), LATERAL (SELECT * FROM jobs WHERE id = page_id LIMIT 1) found) j
      WHERE before <= ${MAX_PAGE_BYTES} ORDER BY seq`)
    return rows.map(withoutNulls)
  }

  async changeSlice({ verb, filter, limit, from }: SliceRequest, receipt: Receipt): Promise<Slice> {
    const resolved = await this.resolve(filter, verb === 'cancel' ? CANCELLABLE : ['failed'])
    const changing = sql`change_slice(${verb}, ${resolved}, ${limit}::integer, ${from ?? []}, ${this.retention})`
    return this.writer.write<Slice>(receipt, (attempt) => sql`SELECT ${withReceipt(attempt, changing)}`)
  }

  private async numberOf(id: string): Promise<number | undefined> {
    if (!isStorable(id)) return undefined
    const [row] = await this.db.query<{ seq: number }>(sql`SELECT seq FROM jobs WHERE id = ${id}`)
    return row?.seq
  }

  /** A filter as the SQL functions take it: with the stored statuses that it allows, and the spellings of its keyword. */
  private async resolve(
    { status, keyword, user, group, unstarted }: JobFilter,
    statuses: readonly Status[],
  ): Promise<object> {
    return {
      statuses: statuses.filter((each) => !status || status === (each === 'suspect' ? 'waiting' : each)),
      keywords: keyword === undefined ? undefined : await this.spellingsOf(keyword),
      user,
      group,
      unstarted: asSet(unstarted),
    }
  }

  /** PostgreSQL does not change letter case as JavaScript does. */
  private async spellingsOf(keyword: string): Promise<string[]> {
    const rows = await this.db.query<{
      keyword: string
    }>(sql`SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;
      SELECT keyword FROM job_counts UNION SELECT keyword FROM jobs WHERE status = 'running'`)
    return rows.map((row) => row.keyword).filter((stored) => stored.toUpperCase() === keyword.toUpperCase())
  }
}
