import type { JobRecord } from '../job.js'
import { keptMs, REQUESTS_KEPT_MS, type Retention, SweepWindow } from '../retention.js'
import { CHUNK, type Database, prepareAll, type Statement } from './driver.js'

const ENDED = "(status = 'done' OR status = 'cancelled')"
/** Takes the three times of `cutoffs`, and gives the one for this row. */
export const CUTOFF = 'iif(fingerprint IS NULL, ?, iif(key IS NULL, ?, ?))'

const SQL = {
  ended: `DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs WHERE ${ENDED} AND ended_at <= ? LIMIT ${CHUNK})`,
  allButRequests: `DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs WHERE ${ENDED} AND ended_at <= ? AND ended_at > ?
    AND (fingerprint IS NULL OR key IS NOT NULL) LIMIT ${CHUNK})`,
  failed: `DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs WHERE status = 'failed' AND ended_at <= ?
    AND +ended_at <= ${CUTOFF} LIMIT ${CHUNK})`,
  counts: 'DELETE FROM job_counts WHERE count = 0',
}

/** A job with this status is gone if it ended by these times: a plain one, a terminal's request, and one with a key. */
export function cutoffs(retention: Retention, status: JobRecord['status'], now: number): number[] {
  const kinds = [
    { fingerprint: undefined, key: undefined },
    { fingerprint: '', key: undefined },
    { fingerprint: '', key: '' },
  ]
  return kinds.map((kind) => now - keptMs(retention, { status, ...kind }))
}

/** Deletes jobs that are past their retention. */
export class JobExpiry {
  private readonly sql: Record<keyof typeof SQL, Statement>
  private readonly window: SweepWindow

  constructor(
    db: Database,
    private readonly retention: Retention,
  ) {
    this.sql = prepareAll(db, SQL)
    this.window = new SweepWindow(retention.endedMs)
  }

  /** Deletes some. Says whether there may be more. */
  sweep(now: number): boolean {
    const { sql, window, retention } = this
    const [ended, young, failed] = [
      sql.ended.run(now - Math.max(retention.endedMs, REQUESTS_KEPT_MS)),
      sql.allButRequests.run(now - retention.endedMs, now - window.oldestMs(now)),
      sql.failed.run(now - retention.failedMs, ...cutoffs(retention, 'failed', now)),
    ].map(({ changes }) => Number(changes) === CHUNK)
    sql.counts.run()
    if (!young) window.cleared(now)
    return Boolean(ended || young || failed)
  }
}
