import { REQUESTS_KEPT_MS, type Retention, SweepWindow } from '@tpos/store'
import type { Database } from './database.js'
import { type Sql, sql } from './sql/text.js'
import { UNSYNCED } from './writer.js'

/** The most rows that one sweep deletes of each kind. */
const CHUNK = 4096

/** Deletes the jobs, conversations, letters, receipts and starts of rates that have expired. Every node does this for all nodes. */
export class Expiry {
  private readonly window: SweepWindow

  constructor(
    private readonly db: Database,
    private readonly retention: Retention,
  ) {
    this.window = new SweepWindow(retention.endedMs)
  }

  /** Deletes a chunk of expired rows, and returns whether there may be more. */
  async sweep(): Promise<boolean> {
    const { endedMs, failedMs } = this.retention
    const requestsMs = Math.max(endedMs, REQUESTS_KEPT_MS)
    const now = performance.now()
    const isPast = sql`is_past_retention(status, key, fingerprint, ended_at, ${endedMs}, ${failedMs})`
    const isYoung = sql`ended_at > now_ms() - ${Math.min(requestsMs, this.window.oldestMs(now))}`
    // A join that has yet to look at its jobs must still find those that ended long before.
    const isUnneeded = sql`id NOT IN (SELECT unnest(children) FROM job_events)`
    const remove = (name: Sql, table: Sql, column: Sql, ageMs: number, only = sql`true`): Sql => sql`${name} AS (
      DELETE FROM ${table} WHERE ctid = ANY (ARRAY(SELECT ctid FROM ${table} WHERE ${only} AND ${column} <= now_ms() - ${ageMs}
      ORDER BY ${column} LIMIT ${CHUNK} FOR UPDATE SKIP LOCKED)) RETURNING 1)`
    await this.db.query(sql`${UNSYNCED}; SELECT notice_silent_starts()`)
    const [row] = await this.db.query<{
      most: number
    }>(sql`${UNSYNCED}; SELECT restore_supplanted(), compact_counts(); WITH
      ${remove(sql`a`, sql`jobs`, sql`ended_at`, requestsMs, sql`status IN ('done', 'cancelled') AND ${isUnneeded}`)},
      ${remove(sql`young`, sql`jobs`, sql`ended_at`, endedMs, sql`status IN ('done', 'cancelled') AND ${isYoung} AND ${isPast} AND ${isUnneeded}`)},
      ${remove(sql`b`, sql`jobs`, sql`ended_at`, failedMs, sql`status = 'failed' AND ${isPast} AND ${isUnneeded}`)},
      ${remove(sql`c`, sql`conversations`, sql`expires_at`, 0)},
      ${remove(sql`d`, sql`letters`, sql`expires_at`, 0)},
      ${remove(sql`e`, sql`forgotten`, sql`at`, requestsMs)},
      ${remove(sql`f`, sql`receipts`, sql`at`, Math.max(requestsMs, failedMs))},
      ${remove(sql`g`, sql`rate_starts`, sql`expires_at`, 0)}
      SELECT greatest((SELECT count(*) FROM a), (SELECT count(*) FROM young), (SELECT count(*) FROM b), (SELECT count(*) FROM c), (SELECT count(*) FROM d), (SELECT count(*) FROM e), (SELECT count(*) FROM g)) AS most`)
    const hasMore = row?.most === CHUNK
    if (!hasMore) this.window.cleared(now)
    return hasMore
  }
}
