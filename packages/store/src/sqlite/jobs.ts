import { createHash } from 'node:crypto'
import { FAILED_SERVICE } from '../declaration.js'
import { fateOf, keyReused } from '../failure.js'
import type { JobChange, JobRecord, NewJob, Orphan, Survey } from '../job.js'
import { keptMs, type Retention } from '../retention.js'
import type { Debounced } from './debounced.js'
import { type Database, prepareAll, type Statement } from './driver.js'
import { DONE, dueAfter, READY, RECORD, type Row, timing, toRecord } from './job-rows.js'
import type { Joins } from './joins.js'
import type { Keywords } from './keywords.js'

// A status is always spelt out, since SQLite uses a partial index only for a condition that it can see.
// Any error undoes the whole group, so OR FAIL spares SQLite the journal with which it could undo one statement.
const SQL = {
  insert: `INSERT OR FAIL INTO jobs (id, status, keyword, priority, user, key, fingerprint, steps, submitted_at, due_at,
    terms, input, state, group_name, debounce, unlisted, outcome) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, '')`,
  insertResult: `INSERT OR FAIL INTO jobs (id, status, keyword, priority, user, key, fingerprint, steps, submitted_at, ended_at,
    terms, input, state, group_name, outcome, is_result) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 1)`,
  find: `SELECT ${RECORD} FROM jobs WHERE id = ?`,
  supplant: `UPDATE jobs SET status = ?, due_at = ?, ended_at = ?, keyword = ?, priority = ?, steps = ?, terms = ?, input = ?,
    state = ?, outcome = ?, step_lease = lease, debounce = NULL, unlisted = NULL WHERE id = ?`,
  remove: 'DELETE FROM jobs WHERE id = ?',
  forget: "DELETE FROM jobs WHERE id >= ? AND id < ? AND +status = 'done'",
  leased: "SELECT seq, is_joined AS isJoined FROM jobs WHERE id = ? AND lease = ? AND status = 'running'",
  done: `UPDATE OR FAIL jobs SET ${DONE}, outcome = ?, ended_at = ? WHERE seq = ?`,
  failed: "UPDATE OR FAIL jobs SET status = 'failed', outcome = ?, ended_at = ?, tries = tries + 1 WHERE seq = ?",
  retry: 'UPDATE OR FAIL jobs SET status = ?, due_at = ?, outcome = ?, tries = tries + 1 WHERE seq = ?',
  postponed: 'UPDATE OR FAIL jobs SET status = ?, due_at = ?, started = 0 WHERE seq = ?',
  next: `UPDATE OR FAIL jobs SET status = ?, due_at = ?, keyword = ?, priority = ?, input = ?, state = ?, steps = steps + 1,
    tries = 0, crashes = 0, started = 0, outcome = '', step_lease = lease, join_due_at = NULL, unlisted = NULL WHERE seq = ?`,
  started: 'UPDATE jobs SET started = 1 WHERE seq = ?',
  settled: 'UPDATE jobs SET debounce = NULL WHERE seq = ?',
  released: `UPDATE OR FAIL jobs SET status = ${READY}, started = 0 WHERE seq = ?`,
  cancel:
    "UPDATE OR FAIL jobs SET status = 'cancelled', ended_at = ?, terms = '', input = '', state = '' WHERE seq = ?",
  revive: `UPDATE OR FAIL jobs SET status = 'waiting', tries = 0, crashes = 0, started = 0, due_at = ?, ended_at = NULL,
    debounce = NULL WHERE seq = ?`,
  namesakes: 'SELECT seq, id FROM jobs WHERE debounce = ? AND ended_at IS NULL',
  lease: "SELECT iif(status = 'running', lease, 0) AS lease FROM jobs WHERE id = ? AND ended_at IS NULL",

  running: "SELECT seq, id, keyword, crashes, started FROM jobs WHERE status = 'running'",
  crashed: 'UPDATE jobs SET crashes = crashes + 1 WHERE seq = ?',
  setAside: "UPDATE jobs SET status = 'failed', outcome = ?, ended_at = ? WHERE seq = ?",
}

type StoredOrphan = Orphan & { readonly seq: number }

interface Leased {
  readonly seq: number
  readonly isJoined: number | null
}

interface Parts {
  readonly retention: Retention
  readonly joins: Pick<Joins, 'begin' | 'childChanged'>
  readonly keywords: Pick<Keywords, 'find'>
  readonly debounced: Pick<Debounced, 'add'>
}

/** The life of a row of `jobs`, but for its claims. Methods that change it run inside the engine's transaction. */
export class Jobs {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(
    db: Database,
    private readonly parts: Parts,
  ) {
    this.sql = prepareAll(db, SQL)
  }

  /** One that is past its retention is gone, whether or not it has been swept yet. */
  find(id: string, now: number): JobRecord | undefined {
    return this.locate(id, now)?.job
  }

  locate(id: string, now: number): { seq: number; job: JobRecord } | undefined {
    const row = this.sql.find.get<Row<JobRecord>>(id)
    if (!row) return undefined
    const job = toRecord(row)
    return now - (job.endedAt ?? Infinity) >= keptMs(this.parts.retention, job) ? undefined : { seq: row.seq, job }
  }

  /** A running job's lease, 0 for any other that has not ended, or nothing. */
  lease(id: string): number | undefined {
    return this.sql.lease.get<{ lease: number }>(id)?.lease
  }

  /** The jobs that are not there yet. Throws if one is, with other input. */
  unseen(jobs: readonly NewJob[], now: number): NewJob[] {
    const keyed = new Map<string, NewJob>()
    return jobs.filter((job) => {
      if (job.key === undefined) return true
      const earlier = keyed.get(job.id) ?? this.find(job.id, now)
      if (earlier && earlier.fingerprint !== job.fingerprint) throw keyReused(job.keyword, job.key)
      if (!earlier) keyed.set(job.id, job)
      return !earlier
    })
  }

  insert(job: NewJob, now: number): void {
    const { id, user = null, key = null, fingerprint = null, group = null, steps, terms, input, state, result } = job
    if (fingerprint !== null) this.sql.remove.run(id)
    if (result !== undefined) {
      const status = job.isVoid ? 'cancelled' : 'done'
      // biome-ignore format: the columns in order
      this.sql.insertResult.run(id, status, job.keyword, job.priority, user, key, fingerprint, steps, now, now, terms, input, state, group, result)
      return
    }
    const { debounce = null } = job
    if (debounce !== null) this.debounce(debounce, now)
    // The keyword may have been listed since the producer looked.
    const listed = job.unlisted && this.parts.keywords.find(job.keyword)
    const { keyword } = listed ?? job
    const { priority } = listed && job.unlisted === 'priority' ? listed : job
    const unlisted = listed ? null : (job.unlisted ?? null)
    const [status, dueAt] = timing(job.at ?? dueAfter(job.delayMs, now), now)
    // biome-ignore format: the columns in order
    this.sql.insert.run(id, status, keyword, priority, user, key, fingerprint, steps, now, dueAt, terms, input, state, group, debounce, unlisted)
  }

  /** Queues a job unless its id is taken, and says whether it did. */
  insertIfNew(job: NewJob, now: number): boolean {
    if (this.find(job.id, now)) return false
    this.sql.remove.run(job.id)
    this.insert(job, now)
    return true
  }

  /** Whether a call's first commit takes the place of a job: a repeat, queued while the call ran and held off since. */
  maySupplant({ key, fingerprint, steps }: NewJob, job: JobRecord): boolean {
    const isUntried = job.steps + job.tries + job.crashes === 0 && job.endedAt === undefined
    return key !== undefined && steps > 0 && fingerprint === job.fingerprint && isUntried
  }

  /** The row keeps its lease, so that the next one is new. */
  supplant({ id, keyword, priority, steps, terms, input, state, result, delayMs }: NewJob, now: number): void {
    const standing = result === undefined ? [...timing(dueAfter(delayMs, now), now), null] : ['done', null, now]
    this.sql.supplant.run(...standing, keyword, priority, steps, terms, input, state, result ?? '', id)
    if (result !== undefined) this.parts.joins.childChanged(this.row(id).seq, now)
  }

  /** Makes the job of a call wait for its joins. Those must have been inserted. */
  beginJoin({ id, joins, delayMs, result }: NewJob, now: number): void {
    if (joins && result === undefined) this.parts.joins.begin(this.row(id).seq, joins, dueAfter(delayMs, now), now)
  }

  forget(from: string, to: string): void {
    this.sql.forget.run(from, to)
  }

  /** Nothing if the lease is no longer good. */
  leased({ id, lease }: JobChange): Leased | undefined {
    return this.sql.leased.get(id, lease)
  }

  settle({ seq }: Leased): void {
    this.sql.settled.run(seq)
  }

  change({ seq, isJoined }: Leased, change: JobChange, now: number): void {
    const { sql, parts } = this
    if (change.to === 'next') {
      const { keyword, priority, input, state } = change.step
      const dueAt = dueAfter(change.delayMs, now)
      sql.next.run(...timing(dueAt, now), keyword, priority, input, state, seq)
      if (change.joins) parts.joins.begin(seq, change.joins, dueAt, now)
    } else if (change.to === 'retry') sql.retry.run(...timing(dueAfter(change.delayMs, now), now), change.outcome, seq)
    else if (change.to === 'postponed') sql.postponed.run(...timing(dueAfter(change.delayMs, now), now), seq)
    else if ('outcome' in change) {
      sql[change.to].run(change.outcome, now, seq)
      if (isJoined) parts.joins.childChanged(seq, now)
      if (change.to === 'failed') this.reportFailure(change.id, now)
    } else sql[change.to].run(seq)
  }

  cancel(id: string, now: number): JobRecord | undefined {
    const found = this.locate(id, now)
    if (found && found.job.status !== 'done' && found.job.status !== 'cancelled') this.cancelRow(found.seq, now)
    return found?.job
  }

  retry(id: string, now: number): JobRecord | undefined {
    const found = this.locate(id, now)
    if (found?.job.status === 'failed') this.retryRow(found.seq, now)
    return found?.job
  }

  cancelRow(seq: number, now: number): void {
    this.sql.cancel.run(now, seq)
    this.parts.joins.childChanged(seq, now)
  }

  retryRow(seq: number, now: number): void {
    this.sql.revive.run(now, seq)
    this.parts.joins.childChanged(seq, now)
  }

  /** Jobs that are running when a store is opened were left so by an executive that did not close. */
  orphans(): StoredOrphan[] {
    return this.sql.running.all<StoredOrphan>()
  }

  /** Gives the job if it is set aside. */
  recover(orphan: StoredOrphan, now: number): Survey['setAside'] {
    const { seq, id, keyword } = orphan
    const outcome = fateOf(orphan)
    this.sql.crashed.run(seq)
    if (!outcome) {
      this.sql.released.run(seq)
      return []
    }
    this.sql.setAside.run(outcome, now, seq)
    this.parts.joins.childChanged(seq, now)
    this.reportFailure(id, now)
    return [{ id, keyword, outcome }]
  }

  /** A claimed job that is cancelled here loses its lease, so its `settled` is superseded. */
  private debounce(name: string, now: number): void {
    for (const { seq, id } of this.sql.namesakes.all<{ seq: number; id: string }>(name)) {
      this.cancelRow(seq, now)
      this.parts.debounced.add(id)
    }
  }

  private reportFailure(failedId: string, now: number): void {
    const service = this.parts.keywords.find(FAILED_SERVICE)
    if (!service) return
    const row = this.row(failedId)
    if (row.keyword.toUpperCase() === FAILED_SERVICE) return
    // Derived and not random, so that a simulated run can be replayed. A job fails at most once under each lease.
    const digest = createHash('sha256').update(`${failedId} ${row.seq} ${row.lease}`).digest('hex')
    const id = `j${Math.floor(now).toString(36).padStart(9, '0')}${digest.slice(0, 20)}`
    const { keyword, priority } = service
    const blank = {
      user: undefined,
      key: undefined,
      fingerprint: undefined,
      terms: '',
      input: '',
      steps: 0,
      delayMs: 0,
    }
    this.insert({ ...blank, id, keyword, priority, state: JSON.stringify(toRecord(row)) }, now)
  }

  private row(id: string): Row<JobRecord> {
    return this.sql.find.get(id) as Row<JobRecord>
  }
}
