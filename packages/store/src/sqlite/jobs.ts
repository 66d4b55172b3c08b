import { fateOf, keyReused } from '../failure.js'
import {
  type Claim,
  type Job,
  type JobChange,
  type JobRecord,
  type Lane,
  type NewJob,
  type Orphan,
  SUSPECT_AFTER_CRASHES,
  SUSPECTS_AT_ONCE,
  type Survey,
  withoutNulls,
} from '../job.js'
import { keptMs, REQUESTS_KEPT_MS, type Retention, SweepWindow } from '../retention.js'
import { CHUNK, type Database, type Parameter, prepareAll, type Statement } from './driver.js'

const JOB = 'id, keyword, priority, user, terms, input, state, steps, lease, tries, crashes'
const RECORD = `${JOB}, key, fingerprint, status, outcome, submitted_at AS submittedAt, due_at AS dueAt, ended_at AS endedAt`
const READY = `iif(crashes >= ${SUSPECT_AFTER_CRASHES}, 'suspect', 'waiting')`
const ENDED = "(status = 'done' OR status = 'cancelled')"
const KNOWN = 'upper(keyword) IN (SELECT upper(value) FROM json_each(?))'
/** Takes the three times of `failedBefore`. */
const FAILED_BEFORE = 'iif(fingerprint IS NULL, ?, iif(key IS NULL, ?, ?))'
const LEASED = "id = ? AND lease = ? AND status = 'running'"

// A status is always spelt out, since SQLite uses a partial index only for a condition that it can see.
const SQL = {
  insert: `INSERT INTO jobs (id, status, keyword, priority, user, key, fingerprint, steps, submitted_at, due_at, ended_at,
    terms, input, state, outcome) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
  find: `SELECT ${RECORD} FROM jobs WHERE id = ?`,
  supplant: `UPDATE jobs SET status = ?, due_at = ?, ended_at = ?, keyword = ?, priority = ?, steps = ?, terms = ?, input = ?,
    state = ?, outcome = ? WHERE id = ?`,
  remove: 'DELETE FROM jobs WHERE id = ?',
  forget: "DELETE FROM jobs WHERE id >= ? AND id < ? AND +status = 'done'",
  leased: `SELECT 1 FROM jobs WHERE ${LEASED}`,
  done: `UPDATE jobs SET status = 'done', outcome = ?, ended_at = ?, steps = steps + 1, tries = tries + 1, terms = '',
    input = '', state = '' WHERE id = ?`,
  failed: "UPDATE jobs SET status = 'failed', outcome = ?, ended_at = ?, tries = tries + 1 WHERE id = ?",
  retry: 'UPDATE jobs SET status = ?, due_at = ?, outcome = ?, tries = tries + 1 WHERE id = ?',
  next: `UPDATE jobs SET status = ?, due_at = ?, keyword = ?, priority = ?, input = ?, state = ?, steps = steps + 1,
    tries = 0, crashes = 0, started = 0, outcome = '' WHERE id = ?`,
  started: 'UPDATE jobs SET started = 1 WHERE id = ?',
  released: `UPDATE jobs SET status = ${READY}, started = 0 WHERE id = ?`,
  cancel: "UPDATE jobs SET status = 'cancelled', ended_at = ?, terms = '', input = '', state = '' WHERE id = ?",
  revive: `UPDATE jobs SET status = 'waiting', tries = 0, crashes = 0, started = 0, due_at = NULL, ended_at = NULL
    WHERE id = ?`,

  waiting: `SELECT seq, octet_length(input) + octet_length(state) + octet_length(terms) AS bytes FROM jobs
    WHERE status = 'waiting' AND keyword = ? AND priority = ? ORDER BY seq LIMIT ?`,
  take: `UPDATE jobs SET status = 'running', lease = lease + 1
    WHERE status = 'waiting' AND keyword = ? AND priority = ? AND seq <= ? RETURNING seq, ${JOB}`,
  suspects: `SELECT id, crashes FROM jobs WHERE status = 'suspect' AND ${KNOWN}
    ORDER BY crashes, seq LIMIT ${SUSPECTS_AT_ONCE}`,
  takeOne: `UPDATE jobs SET status = 'running', lease = lease + 1
    WHERE id = ? AND status IN ('waiting', 'suspect') AND ${KNOWN} RETURNING ${JOB}`,
  anySuspect: "SELECT 1 FROM jobs WHERE status = 'suspect' LIMIT 1",
  nextKeyword: "SELECT min(keyword) AS keyword FROM jobs WHERE status = 'waiting' AND keyword > ?",
  nextPriority: "SELECT min(priority) AS priority FROM jobs WHERE status = 'waiting' AND keyword = ? AND priority > ?",
  firstDue: "SELECT min(due_at) AS due FROM jobs WHERE status = 'delayed'",
  promote: `UPDATE jobs SET status = ${READY}, due_at = NULL
    WHERE seq IN (SELECT seq FROM jobs WHERE status = 'delayed' AND due_at <= ? ORDER BY due_at LIMIT ${CHUNK})`,
  hasten: "UPDATE jobs SET due_at = due_at - ? WHERE status = 'delayed'",
  census: `SELECT keyword, sum(n) AS count FROM (${['waiting', 'delayed', 'suspect']
    .map((status) => `SELECT keyword, count(*) AS n FROM jobs WHERE status = '${status}' GROUP BY keyword`)
    .join(' UNION ALL ')}) GROUP BY keyword`,
  listFailed: `SELECT ${RECORD} FROM jobs WHERE status = 'failed' AND +ended_at > ${FAILED_BEFORE}
    AND seq > coalesce((SELECT seq FROM jobs WHERE id = ?), 0) ORDER BY seq LIMIT ?`,

  running: "SELECT id, keyword, crashes, started FROM jobs WHERE status = 'running'",
  crashed: 'UPDATE jobs SET crashes = crashes + 1 WHERE id = ?',
  setAside: "UPDATE jobs SET status = 'failed', outcome = ?, ended_at = ? WHERE id = ?",
  sweepEnded: `DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs WHERE ${ENDED} AND ended_at <= ? LIMIT ${CHUNK})`,
  sweepAllButRequests: `DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs WHERE ${ENDED} AND ended_at <= ? AND ended_at > ?
    AND (fingerprint IS NULL OR key IS NOT NULL) LIMIT ${CHUNK})`,
  sweepFailed: `DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs WHERE status = 'failed' AND ended_at <= ?
    AND +ended_at <= ${FAILED_BEFORE} LIMIT ${CHUNK})`,
}

/** A due time is rounded up, and counts from the end of this millisecond, so that no job starts early. */
function timing(delayMs: number, now: number): [status: string, dueAt: Parameter] {
  return delayMs > 0 ? ['delayed', now + Math.ceil(delayMs) + 1] : ['waiting', null]
}

/** The `jobs` table. Methods that change it run inside the engine's transaction. */
export class Jobs {
  private readonly sql: Record<keyof typeof SQL, Statement>
  private readonly setAside: Survey['setAside'] = []
  private readonly window: SweepWindow

  constructor(
    db: Database,
    private readonly retention: Retention,
  ) {
    this.sql = prepareAll(db, SQL)
    this.window = new SweepWindow(retention.endedMs)
  }

  /** One that is past its retention is gone, whether or not it has been swept yet. */
  find(id: string, now: number): JobRecord | undefined {
    const row = this.sql.find.get<JobRecord>(id)
    if (!row) return undefined
    const { endedAt = Infinity } = withoutNulls(row)
    return now - endedAt >= keptMs(this.retention, row) ? undefined : row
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
    const {
      id,
      keyword,
      priority,
      user = null,
      key = null,
      fingerprint = null,
      steps,
      terms,
      input,
      state,
      result,
    } = job
    const [status, dueAt] = result === undefined ? timing(job.delayMs, now) : [job.isVoid ? 'cancelled' : 'done', null]
    const endedAt = result === undefined ? null : now
    if (fingerprint !== null) this.sql.remove.run(id)
    // biome-ignore format: the columns in order
    this.sql.insert.run(id, status, keyword, priority, user, key, fingerprint, steps, now, dueAt, endedAt, terms, input, state, result ?? '')
  }

  /** Whether a call's first commit takes the place of a job: a repeat, queued while the call ran and held off since. */
  maySupplant({ key, fingerprint, steps }: NewJob, job: JobRecord): boolean {
    const isUntried = job.steps + job.tries + job.crashes === 0 && job.endedAt === undefined
    return key !== undefined && steps > 0 && fingerprint === job.fingerprint && isUntried
  }

  /** The row keeps its lease, so that the next one is new. */
  supplant({ id, keyword, priority, steps, terms, input, state, result, delayMs }: NewJob, now: number): void {
    const standing = result === undefined ? [...timing(delayMs, now), null] : ['done', null, now]
    this.sql.supplant.run(...standing, keyword, priority, steps, terms, input, state, result ?? '', id)
  }

  forget(from: string, to: string): void {
    this.sql.forget.run(from, to)
  }

  isLeased({ id, lease }: JobChange): boolean {
    return this.sql.leased.get(id, lease) !== undefined
  }

  change(change: JobChange, now: number): void {
    const statement = this.sql[change.to as keyof typeof SQL]
    if (change.to === 'next') {
      const { keyword, priority, input, state } = change.step
      statement.run(...timing(change.delayMs, now), keyword, priority, input, state, change.id)
    } else if (change.to === 'retry') statement.run(...timing(change.delayMs, now), change.outcome, change.id)
    else if ('outcome' in change) statement.run(change.outcome, now, change.id)
    else statement.run(change.id)
  }

  claim({ keyword, priority, limit, bytes }: Claim): Job[] {
    let last = 0
    let taken = 0
    for (const row of this.sql.waiting.all<{ seq: number; bytes: number }>(keyword, priority, limit)) {
      last = row.seq
      taken += row.bytes
      if (taken >= bytes) break
    }
    if (last === 0) return []
    const jobs = this.sql.take.all<Job & { seq: number }>(keyword, priority, last)
    return jobs.sort((a, b) => a.seq - b.seq).map(withoutNulls)
  }

  claimSuspects(keywords: readonly string[]): Job[] {
    const suspects = this.sql.suspects.all<Pick<Job, 'id' | 'crashes'>>(JSON.stringify(keywords))
    const ids = suspects.filter(({ crashes }, i) => i === 0 || crashes === SUSPECT_AFTER_CRASHES).map(({ id }) => id)
    return this.claimById(ids, keywords)
  }

  claimById(ids: readonly string[], keywords: readonly string[]): Job[] {
    const known = JSON.stringify(keywords)
    return ids.flatMap((id) => this.sql.takeOne.all<Job>(id, known)).map(withoutNulls)
  }

  dueInMs(now: number): number {
    return Math.max(0, (this.sql.firstDue.get<{ due: number | null }>()?.due ?? Infinity) - now)
  }

  promote(now: number): void {
    this.sql.promote.run(now)
  }

  /** Hops from lane to lane through the index, so that a long backlog costs no more than a short one. */
  survey(now: number): Survey {
    const lanes: Lane[] = []
    const keywordAfter = (text: string): string | null => (this.sql.nextKeyword.get(text) as Lane).keyword
    for (let keyword = keywordAfter(''); keyword !== null; keyword = keywordAfter(keyword)) {
      const priorityAfter = (n: number): number | null => (this.sql.nextPriority.get(keyword, n) as Lane).priority
      for (let priority = priorityAfter(-1); priority !== null; priority = priorityAfter(priority)) {
        lanes.push({ keyword, priority })
      }
    }
    return {
      lanes,
      hasSuspects: this.sql.anySuspect.get() !== undefined,
      dueInMs: this.dueInMs(now),
      setAside: this.setAside.splice(0),
    }
  }

  census(): [string, number][] {
    return this.sql.census.all<{ keyword: string; count: number }>().map(({ keyword, count }) => [keyword, count])
  }

  failed(limit: number, after: string | undefined, now: number): JobRecord[] {
    return this.sql.listFailed.all<JobRecord>(...this.failedBefore(now), after ?? null, limit).map(withoutNulls)
  }

  cancel(id: string, now: number): JobRecord | undefined {
    const job = this.find(id, now)
    if (job && job.status !== 'done' && job.status !== 'cancelled') this.sql.cancel.run(now, id)
    return job
  }

  retry(id: string, now: number): JobRecord | undefined {
    const job = this.find(id, now)
    if (job?.status === 'failed') this.sql.revive.run(id)
    return job
  }

  hasten(ms: number): void {
    this.sql.hasten.run(ms)
  }

  /** Jobs that are running when a store is opened were left so by an executive that did not close. */
  orphans(): Orphan[] {
    return this.sql.running.all<Orphan>()
  }

  recover(orphan: Orphan, now: number): void {
    const { id, keyword } = orphan
    const outcome = fateOf(orphan)
    this.sql.crashed.run(id)
    if (!outcome) {
      this.sql.released.run(id)
      return
    }
    this.sql.setAside.run(outcome, now, id)
    this.setAside.push({ id, keyword, outcome })
  }

  /** Deletes some of what is past its retention. Says whether there may be more. */
  sweep(now: number): boolean {
    const { sql, window } = this
    const { endedMs, failedMs } = this.retention
    const [ended, young, failed] = [
      sql.sweepEnded.run(now - Math.max(endedMs, REQUESTS_KEPT_MS)),
      sql.sweepAllButRequests.run(now - endedMs, now - window.oldestMs(now)),
      sql.sweepFailed.run(now - failedMs, ...this.failedBefore(now)),
    ].map(({ changes }) => Number(changes) === CHUNK)
    if (!young) window.cleared(now)
    return Boolean(ended || young || failed)
  }

  /** A failed job is gone if it ended by these times: a plain one, a terminal's request, and one with a key. */
  private failedBefore(now: number): number[] {
    const kinds = [
      { fingerprint: undefined, key: undefined },
      { fingerprint: '', key: undefined },
      { fingerprint: '', key: '' },
    ]
    return kinds.map((kind) => now - keptMs(this.retention, { status: 'failed', ...kind }))
  }
}
