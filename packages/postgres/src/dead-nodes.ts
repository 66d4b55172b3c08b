import { fateOf, type Orphan, type Survey } from '@tpos/store'
import type { Database } from './database.js'
import { sql } from './sql/text.js'
import { UNSYNCED } from './writer.js'

const CHUNK = 4096

/** Takes over from the nodes whose lease has run out. Every node does this for all the others. */
export class DeadNodes {
  /** The jobs that recovery has failed, until the next survey reports them. */
  readonly setAside: Survey['setAside'] = []

  constructor(private readonly db: Database) {}

  /**
   * Ends the transactions of dead nodes, deletes what those nodes owned, and frees their jobs. Freeing a job fences its
   * old node off: a commit for a job checks, under the job's lock, that the job is still running under the same lease.
   */
  async recover(): Promise<{ freed: boolean; failed: string[] }> {
    const { db } = this
    const isDead = sql`node NOT IN (SELECT id FROM nodes)`
    const orphans = await db.query<Orphan & { lease: number }>(sql`${UNSYNCED};
      WITH dead AS (DELETE FROM nodes WHERE id IN (SELECT id FROM nodes WHERE expires_at < now_ms() AND id <> ${db.node} FOR UPDATE SKIP LOCKED) RETURNING id)
      SELECT (SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
        WHERE application_name = 'tpos ' || dead.id AND usename = session_user AND datname = current_database() AND xact_start IS NOT NULL) FROM dead;
      DELETE FROM holds WHERE ${isDead};
      DELETE FROM keys_in_hand WHERE ${isDead};
      DELETE FROM readers WHERE ${isDead};
      WITH RECURSIVE holders (node) AS (
        SELECT min(node) FROM jobs WHERE status = 'running'
        UNION ALL SELECT (SELECT min(node) FROM jobs WHERE status = 'running' AND node > holders.node) FROM holders WHERE node IS NOT NULL)
      SELECT id, keyword, crashes, started, lease FROM jobs
      WHERE status = 'running' AND node = ANY (ARRAY(SELECT node FROM holders WHERE ${isDead})) LIMIT ${CHUNK}`)
    if (orphans.length === 0) return { freed: false, failed: [] }
    const fates = orphans.map((orphan) => ({ id: orphan.id, lease: orphan.lease, fate: fateOf(orphan) }))
    const failed = await db.query<Survey['setAside'][number]>(sql`WITH recovered AS (
      UPDATE jobs j SET crashes = crashes + 1, started = false, outcome = coalesce(o.fate, outcome), home = NULL,
        status = CASE WHEN o.fate IS NULL THEN ready_status(crashes + 1) ELSE 'failed' END, ended_at = CASE WHEN o.fate IS NOT NULL THEN now_ms() END
      FROM jsonb_to_recordset(${fates}) o (id text, lease bigint, fate text)
      WHERE j.id = o.id AND j.lease = o.lease AND status = 'running' AND (o.fate IS NOT NULL OR NOT started) RETURNING j.id, keyword, outcome, status
    ) SELECT id, keyword, outcome FROM recovered WHERE status = 'failed'`)
    this.setAside.push(...failed)
    return { freed: true, failed: failed.map(({ id }) => id) }
  }
}
