import type { Joined } from '../note.js'
import { type Database, prepareAll, type Statement } from './driver.js'

const JOINED_AFTER_CLAIM = 2
const STANDING = "iif(ended_at IS NULL, NULL, status), keyword, steps, iif(ended_at IS NULL, '', outcome)"
const AWAITS_JOIN = "status = 'delayed' AND due_at IS NULL"
const OF_JOB = 'FROM joins WHERE parent = (SELECT seq FROM jobs WHERE id = ?)'

const SQL = {
  clear: 'DELETE FROM joins WHERE parent = ?',
  wait: "UPDATE jobs SET status = 'delayed', due_at = NULL, join_due_at = ? WHERE seq = ?",
  add: `INSERT OR FAIL INTO joins SELECT ?, ?, seq, id, ${STANDING} FROM jobs WHERE id = ?`,
  addMissing: "INSERT INTO joins VALUES (?, ?, NULL, ?, 'cancelled', '', 0, '')",
  mark: `UPDATE jobs SET is_joined = iif(status = 'running', ${JOINED_AFTER_CLAIM}, 1) WHERE id = ?`,
  wasJoinedLate: `SELECT 1 FROM jobs WHERE seq = ? AND is_joined = ${JOINED_AFTER_CLAIM}`,
  isChild: 'SELECT 1 FROM joins WHERE child = ?',
  look: `UPDATE joins SET (status, keyword, steps, outcome) = (SELECT ${STANDING} FROM jobs WHERE seq = child)
    WHERE child = ? AND EXISTS (SELECT 1 FROM jobs WHERE seq = parent AND ${AWAITS_JOIN}) RETURNING parent`,
  isOpen: 'SELECT 1 FROM joins INDEXED BY joins_open WHERE parent = ? AND status IS NULL',
  release: `UPDATE jobs SET status = iif(join_due_at > ?, 'delayed', 'waiting'), due_at = max(join_due_at, ?) WHERE seq = ?`,
  bytes: `SELECT total(octet_length(outcome)) AS bytes ${OF_JOB}`,
  joined: `SELECT id, keyword, status, outcome, steps ${OF_JOB} ORDER BY position`,
}

/**
 * The `joins` table. A parent that waits is `delayed` with no due time. Each child's end is copied to the join, where
 * it outlasts the child's row, and the last end makes the parent wait for a claim.
 */
export class Joins {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(
    db: Database,
    /** Hears that a join is over through a job whose claim did not say `isJoined`. */
    private readonly onSurprise: () => void,
  ) {
    this.sql = prepareAll(db, SQL)
  }

  begin(parent: number, ids: readonly string[], dueAt: number, now: number): void {
    const { sql } = this
    sql.clear.run(parent)
    sql.wait.run(dueAt, parent)
    for (const [position, id] of ids.entries()) {
      if (sql.add.run(parent, position, id).changes) sql.mark.run(id)
      else sql.addMissing.run(parent, position, id)
    }
    this.releaseIfOver(parent, now)
  }

  /** Call when a job has ended, or has been retried after its end. */
  childChanged(child: number, now: number): void {
    if (!this.sql.isChild.get(child)) return
    const parents = this.sql.look.all<{ parent: number }>(child).map(({ parent }) => parent)
    for (const parent of new Set(parents))
      if (this.releaseIfOver(parent, now) && this.sql.wasJoinedLate.get(child)) this.onSurprise()
  }

  joined(id: string, maxBytes: number): Joined[] | undefined {
    const { bytes } = this.sql.bytes.get(id) as { bytes: number }
    return bytes > maxBytes ? undefined : this.sql.joined.all<Joined>(id)
  }

  private releaseIfOver(parent: number, now: number): boolean {
    if (this.sql.isOpen.get(parent)) return false
    this.sql.release.run(now, now, parent)
    return true
  }
}
