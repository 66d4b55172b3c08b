import type { JobChange, NewJob } from '../job.js'
import type { Commit } from '../store.js'
import type { Database, Parameter, Statement } from './driver.js'
import { DONE, dueAfter, timing } from './job-rows.js'

/** How many rows a statement writes. What is left after these is written row by row. */
const SIZES = [32, 8]
/** SQLite copies the rows of such a statement once more, which costs a long text more than it saves. */
const MAX_LENGTH = 1024

const INSERT = `INSERT OR FAIL INTO jobs (id, status, due_at, keyword, priority, user, group_name, steps, submitted_at,
  terms, input, state, outcome) VALUES`
const NEW_ROW = "(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, '')"

const repeat = (row: string, count: number): string => Array(count).fill(row).join()
const insertSql = (count: number): string => `${INSERT} ${repeat(NEW_ROW, count)}`
const doneSql = (count: number): string =>
  count === 1
    ? `UPDATE OR FAIL jobs SET ${DONE}, outcome = ?, ended_at = ? WHERE seq = ?`
    : `UPDATE OR FAIL jobs SET ${DONE}, outcome = column1, ended_at = column2
       FROM (VALUES ${repeat('(?, ?, ?)', count)}) WHERE seq = column3`

/** Rows for one kind of statement, which are written in order. */
class Rows {
  private readonly statements: (readonly [size: number, Statement])[]
  private values: Parameter[] = []

  constructor(
    db: Database,
    sqlFor: (count: number) => string,
    private readonly width: number,
  ) {
    this.statements = [...SIZES, 1].map((size) => [size, db.prepare(sqlFor(size))])
  }

  add(...row: Parameter[]): void {
    this.values.push(...row)
  }

  write(): void {
    const { values, width } = this
    if (values.length === 0) return
    this.drop()
    let at = 0
    for (const [size, statement] of this.statements)
      for (; at + size * width <= values.length; at += size * width)
        statement.run(...values.slice(at, at + size * width))
  }

  drop(): void {
    this.values = []
  }
}

const isPlainJob = (job: NewJob): boolean =>
  (job.key ?? job.fingerprint ?? job.debounce ?? job.unlisted ?? job.result) === undefined &&
  job.terms.length + job.input.length + job.state.length <= MAX_LENGTH

/**
 * Gathers the commonest writes of a group: a new job, and the end of one, where neither bears on any other job. Each
 * statement opens every index of `jobs`, which takes as long as writing a row, so these go many to a statement.
 */
export class PlainWrites {
  private readonly inserts: Rows
  private readonly ends: Rows
  private readonly ended = new Set<string>()

  constructor(db: Database) {
    this.inserts = new Rows(db, insertSql, 12)
    this.ends = new Rows(db, doneSql, 3)
  }

  /** Whether all that the unit does to jobs can be gathered. Any other unit must come after a `write`. */
  takes({ begins, change, submits, forgets, notes }: Commit, isJoined: boolean): boolean {
    if (begins || forgets || notes) return false
    if (change && (change.to !== 'done' || isJoined || change.outcome.length > MAX_LENGTH)) return false
    return submits?.every(isPlainJob) ?? true
  }

  /** Whether the job is done, though its row may still say that it runs. */
  hasEnded(id: string): boolean {
    return this.ended.has(id)
  }

  insert(job: NewJob, now: number): void {
    const { id, keyword, priority, user = null, group = null, steps, terms, input, state } = job
    const [status, dueAt] = timing(job.at ?? dueAfter(job.delayMs, now), now)
    this.inserts.add(id, status, dueAt, keyword, priority, user, group, steps, now, terms, input, state)
  }

  end(seq: number, { id, outcome }: Extract<JobChange, { outcome: string }>, now: number): void {
    this.ended.add(id)
    this.ends.add(outcome, now, seq)
  }

  write(): void {
    this.inserts.write()
    this.ends.write()
    if (this.ended.size > 0) this.ended.clear()
  }

  /** Forgets what a group that has failed left unwritten. */
  drop(): void {
    this.inserts.drop()
    this.ends.drop()
    this.ended.clear()
  }
}
