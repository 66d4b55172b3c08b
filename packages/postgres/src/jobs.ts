import { isStorable } from '@tpos/protocol'
import {
  type Claim,
  type Claimed,
  type Job,
  type JobRecord,
  type Lane,
  type Retention,
  SUSPECT_AFTER_CRASHES,
  SUSPECTS_AT_ONCE,
  type Survey,
  withoutNulls,
} from '@tpos/store'
import { type Database, isClean } from './database.js'
import { nameOf, type Receipt } from './receipts.js'
import { type Sql, sql, texts } from './sql/text.js'
import { UNSYNCED, type Writer, withReceipt } from './writer.js'

const SUMMARY = sql`id, keyword, priority, user_name AS "user", steps, lease, tries, crashes`
const JOB = sql`${SUMMARY}, terms, input, state`
const STATUS = sql`key, fingerprint, status, outcome, submitted_at AS "submittedAt", due_at AS "dueAt", ended_at AS "endedAt"`
const MAX_PROMOTED = 4096

/** Claims, finds, cancels and retries jobs: every use of the `jobs` table outside a unit's commit. */
export class Jobs {
  /** An SQL condition that is true of a job within its retention. */
  readonly isKept: Sql

  constructor(
    private readonly db: Database,
    private readonly writer: Writer,
    { endedMs, failedMs }: Retention,
  ) {
    this.isKept = sql`NOT is_past_retention(status, key, fingerprint, ended_at, ${endedMs}, ${failedMs})`
  }

  /**
   * Makes due jobs ready, and lists the lanes that have waiting jobs. The query hops from lane to lane through the
   * index, so that a long backlog costs no more than a short backlog.
   */
  async survey(): Promise<Omit<Survey, 'setAside'> & { promoted: boolean }> {
    const [row] = await this.db.query<{
      lanes: Lane[]
      suspects: boolean
      due: number | null
      promoted: string
    }>(sql`${UNSYNCED};
      WITH due AS (UPDATE jobs SET status = ready_status(crashes), due_at = NULL WHERE id = ANY (ARRAY(
        SELECT id FROM jobs WHERE status = 'delayed' AND due_at <= now_ms() ORDER BY due_at LIMIT ${MAX_PROMOTED} FOR UPDATE SKIP LOCKED
      )) RETURNING 1) SELECT set_config('tpos.promoted', count(*)::text, true) FROM due;
      WITH RECURSIVE lanes AS (
        (SELECT keyword, priority FROM jobs WHERE status = 'waiting' ORDER BY keyword, priority LIMIT 1)
        UNION ALL SELECT next.* FROM lanes, LATERAL (
          (SELECT keyword, priority FROM jobs WHERE status = 'waiting' AND keyword = lanes.keyword AND priority > lanes.priority ORDER BY priority LIMIT 1)
          UNION ALL (SELECT keyword, priority FROM jobs WHERE status = 'waiting' AND keyword > lanes.keyword ORDER BY keyword, priority LIMIT 1)
          LIMIT 1) next)
      SELECT (SELECT coalesce(jsonb_agg(lanes), '[]') FROM lanes) AS lanes, current_setting('tpos.promoted') AS promoted,
        (SELECT min(crashes) FROM jobs WHERE status = 'suspect') IS NOT NULL AS suspects,
        (SELECT min(due_at) FROM jobs WHERE status = 'delayed') - now_ms() AS due`)
    const { lanes, suspects, due, promoted } = row as NonNullable<typeof row>
    // If a job is due and was not moved, another node is moving that job just now.
    const soonest = Number(promoted) === MAX_PROMOTED ? 0 : 1
    return { lanes, hasSuspects: suspects, dueInMs: Math.max(soonest, due ?? Infinity), promoted: promoted !== '0' }
  }

  async claim(claims: readonly Claim[], receipt: Receipt): Promise<Claimed[]> {
    const jobs = await this.take(
      receipt,
      sql`SELECT ${JOB} FROM claim(${claims}, ${this.db.node}, ${nameOf(receipt)}) ORDER BY seq`,
    )
    return claims.map((lane) => ({
      jobs: jobs.filter(({ keyword, priority }) => keyword === lane.keyword && priority === lane.priority),
    }))
  }

  claimSuspects(keywords: readonly string[], receipt: Receipt): Promise<Job[]> {
    return this.takeByIds(
      receipt,
      sql`SELECT id FROM (SELECT id, crashes, row_number() OVER () AS place FROM (
      SELECT id, crashes FROM jobs WHERE status = 'suspect' AND ${among(keywords)} ORDER BY crashes, seq LIMIT ${SUSPECTS_AT_ONCE} FOR UPDATE SKIP LOCKED
    ) oldest) placed WHERE place = 1 OR crashes = ${SUSPECT_AFTER_CRASHES}`,
    )
  }

  claimById(ids: readonly string[], keywords: readonly string[], receipt: Receipt): Promise<Job[]> {
    return this.takeByIds(
      receipt,
      sql`SELECT id FROM jobs WHERE id = ANY ${texts(ids)} AND status IN ('waiting', 'suspect') AND ${among(keywords)}
      AND (steps > 0 OR NOT is_key_in_hand(id)) FOR UPDATE SKIP LOCKED`,
    )
  }

  async census(): Promise<[string, number][]> {
    const rows = await this.db.query<{ keyword: string; count: number }>(sql`SELECT keyword, count(*) FROM jobs
      WHERE status = 'waiting' OR status = 'delayed' OR status = 'suspect' GROUP BY keyword ORDER BY keyword`)
    return rows.map(({ keyword, count }) => [keyword, count])
  }

  /** A job that is not found must not turn up afterwards, so writes in doubt are settled first. */
  async find(ids: readonly string[]): Promise<(JobRecord | undefined)[]> {
    await this.writer.settleAll()
    const rows = await this.db.query<JobRecord>(sql`SELECT ${JOB}, ${STATUS} ${this.byId(ids, sql`supplanted`)}
      AND (SELECT true FROM jobs WHERE jobs.id = supplanted.id) IS NULL UNION ALL SELECT ${JOB}, ${STATUS} ${this.byId(ids)}`)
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
      await this.db.query<JobRecord>(sql`SELECT ${JOB}, ${STATUS} FROM jobs WHERE status = 'failed' AND ${this.isKept}
      AND seq > coalesce((SELECT seq FROM jobs WHERE id = ${after ?? ''}), 0) ORDER BY seq LIMIT ${limit}`)
    return rows.map(withoutNulls)
  }

  cancel(id: string, receipt: Receipt): Promise<JobRecord | undefined> {
    return this.change(
      id,
      receipt,
      sql`status = 'cancelled', ended_at = now_ms(), terms = '', input = '', state = ''`,
      sql`NOT IN ('done', 'cancelled')`,
    )
  }

  retry(id: string, receipt: Receipt): Promise<JobRecord | undefined> {
    return this.change(
      id,
      receipt,
      sql`status = 'waiting', tries = 0, crashes = 0, started = false, due_at = NULL, ended_at = NULL, home = NULL`,
      sql`= 'failed'`,
    )
  }

  /** Changes a job whose status fits `statuses`. Returns the job as it was before, without its input. */
  private async change(id: string, receipt: Receipt, assignments: Sql, statuses: Sql): Promise<JobRecord | undefined> {
    const before = await this.writer.write<JobRecord | false>(
      receipt,
      (attempt) => sql`
      WITH before AS (SELECT ${SUMMARY}, '' AS terms, '' AS input, '' AS state, ${STATUS} ${this.byId([id])} FOR UPDATE),
        changed AS (UPDATE jobs SET ${assignments} WHERE id = (SELECT id FROM before WHERE status ${statuses}))
      SELECT ${withReceipt(attempt, sql`coalesce((SELECT to_jsonb(before) FROM before), 'false')`)}`,
    )
    return before ? withoutNulls(before) : undefined
  }

  private byId(ids: readonly string[], table = sql`jobs`): Sql {
    return sql`FROM ${table} WHERE id = ANY ${texts(ids.filter(isStorable))} AND ${this.isKept}`
  }

  private takeByIds(receipt: Receipt, ids: Sql): Promise<Job[]> {
    return this.take(
      receipt,
      sql`WITH taken AS (
      UPDATE jobs SET status = 'running', lease = greatest(lease + 1, now_ms()), node = ${this.db.node}, claim = ${nameOf(receipt)}
      WHERE id = ANY (ARRAY(${ids})) AND EXISTS (SELECT FROM nodes WHERE id = ${this.db.node}) RETURNING *
    ) SELECT ${JOB} FROM taken ORDER BY seq`,
    )
  }

  /**
   * A claim need not be synced: if a crash of the server undoes the claim, the lease is void, and the job is claimed
   * again.
   */
  private async take(receipt: Receipt, statement: Sql): Promise<Job[]> {
    const { db } = this
    const client = await db.connect(db.writers)
    try {
      return (
        await db.transactAndRelease<Job>(
          client,
          sql`${UNSYNCED}; SELECT ${withReceipt(receipt, sql`'"claimed"'`)}; ${statement}`,
        )
      ).map(withoutNulls)
    } catch (error) {
      if (!isClean(error)) this.writer.noteLostClaim(receipt)
      throw error
    }
  }
}

function among(keywords: readonly string[]): Sql {
  return sql`upper(keyword) IN (SELECT upper(value COLLATE "C") FROM jsonb_array_elements_text(${keywords}))`
}
