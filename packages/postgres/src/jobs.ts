import { isStorable } from '@tpos/protocol'
import { type Job, type JobRecord, type Joined, type Note, withoutNulls } from '@tpos/store'
import type { Database } from './database.js'
import { RECORD, STANDING, SUMMARY } from './job-columns.js'
import type { Receipt } from './receipts.js'
import type { SqlRetention } from './retention.js'
import { type Sql, sql, texts } from './sql/text.js'
import { UNSYNCED, type Writer, withReceipt } from './writer.js'

/** Finds, cancels and retries single jobs, and reads what they keep beside their rows. */
export class Jobs {
  /** An SQL condition that is true of a job within its retention. */
  readonly isKept: Sql

  constructor(
    private readonly db: Database,
    private readonly writer: Writer,
    { endedMs, failedMs }: SqlRetention,
  ) {
    this.isKept = sql`NOT is_past_retention(status, key, fingerprint, ended_at, ${endedMs}, ${failedMs})`
  }

  /** A job that is not found must not turn up afterwards, so writes in doubt are settled first. */
  async find(ids: readonly string[]): Promise<(JobRecord | undefined)[]> {
    await this.writer.settleAll()
    const rows = await this.db.query<JobRecord>(sql`SELECT ${RECORD} ${this.byId(ids, sql`supplanted`)}
      AND (SELECT true FROM jobs WHERE jobs.id = j.id) IS NULL UNION ALL SELECT ${RECORD} ${this.byId(ids)}`)
    const found = new Map(rows.map((row) => [row.id, withoutNulls(row)]))
    return ids.map((id) => found.get(id))
  }

  async leases(ids: readonly string[]): Promise<(number | undefined)[]> {
    const rows = await this.db.query<Pick<Job, 'id' | 'lease'>>(sql`SELECT id,
      CASE WHEN status = 'running' THEN lease ELSE 0 END AS lease ${this.byId(ids)} AND ended_at IS NULL`)
    const found = new Map(rows.map(({ id, lease }) => [id, lease]))
    return ids.map((id) => found.get(id))
  }

  async exchangeWants(keywords: readonly string[]): Promise<string[]> {
    const { node } = this.db
    const rows = await this.db.query<{ keyword: string }>(sql`${UNSYNCED};
      UPDATE nodes SET wants = ${keywords} WHERE id = ${node} AND wants <> ${keywords};
      SELECT DISTINCT jsonb_array_elements_text(wants) AS keyword FROM nodes WHERE id <> ${node} AND expires_at > now_ms()`)
    return rows.map(({ keyword }) => keyword)
  }

  async failed(limit: number, after: string | undefined): Promise<JobRecord[]> {
    const rows =
      await this.db.query<JobRecord>(sql`SELECT ${RECORD} FROM jobs j WHERE status = 'failed' AND ${this.isKept}
      AND seq > coalesce((SELECT seq FROM jobs WHERE id = ${after ?? ''}), 0) ORDER BY seq LIMIT ${limit}`)
    return rows.map(withoutNulls)
  }

  notes(id: string, step: number): Promise<Pick<Note, 'name' | 'value'>[]> {
    return this.db.query(sql`SELECT name, value FROM notes WHERE id = ${id} AND step = ${step} ORDER BY name`)
  }

  async joined(id: string, maxBytes: number): Promise<Joined[] | undefined> {
    // The members of a deleted job stay until its event has been worked off.
    const members = sql`FROM join_members WHERE parent = ${id} AND EXISTS (SELECT FROM jobs WHERE id = ${id})`
    const rows = await this.db.query<Joined & { fits: boolean }>(sql`
      SELECT size.fits, m.id, m.keyword, m.status, m.outcome, m.steps
      FROM (SELECT coalesce(sum(octet_length(outcome)), 0) <= ${maxBytes} AS fits ${members}) size
        LEFT JOIN LATERAL (SELECT child AS id, * ${members} AND status IS NOT NULL AND size.fits) m ON true ORDER BY m.place`)
    return rows[0]?.fits ? rows.filter(({ id }) => id !== null).map(({ fits: _, ...joined }) => joined) : undefined
  }

  cancel(id: string, receipt: Receipt): Promise<JobRecord | undefined> {
    return this.change(id, receipt, 'cancel', sql`NOT IN ('done', 'cancelled')`)
  }

  retry(id: string, receipt: Receipt): Promise<JobRecord | undefined> {
    return this.change(id, receipt, 'retry', sql`= 'failed'`)
  }

  /** Changes a job whose status fits `statuses`. Returns the job as it was before, without its input. */
  private async change(
    id: string,
    receipt: Receipt,
    verb: 'cancel' | 'retry',
    statuses: Sql,
  ): Promise<JobRecord | undefined> {
    const before = await this.writer.write<JobRecord | false>(
      receipt,
      (attempt) => sql`
      WITH before AS (SELECT ${SUMMARY}, '' AS terms, '' AS input, '' AS state, ${STANDING} ${this.byId([id])} FOR UPDATE)
      SELECT (SELECT change_jobs(${verb}, ARRAY[id]) FROM before WHERE status ${statuses}),
        ${withReceipt(attempt, sql`coalesce((SELECT to_jsonb(before) FROM before), 'false')`)}`,
    )
    return before ? withoutNulls(before) : undefined
  }

  private byId(ids: readonly string[], table = sql`jobs`): Sql {
    return sql`FROM ${table} j WHERE id = ANY ${texts(ids.filter(isStorable))} AND ${this.isKept}`
  }
}
