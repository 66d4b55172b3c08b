import type { Query } from '@tpos/store'
import { connect, type Database, SQLITE_FULL, type Statement } from '../../../store/src/sqlite/driver.js'
import { migrate } from '../../../store/src/sqlite/migrations.js'
import { RecordReads } from '../../../store/src/sqlite/record-reads.js'

const SQLITE_IOERR_FSYNC = 1034

/** A cancellation erases the input and state of a job, and the checks need them. */
const KEEP_ERASED = `
  CREATE TABLE erased (text TEXT);
  CREATE TRIGGER keep_erased AFTER UPDATE OF status ON jobs WHEN new.status = 'cancelled'
    BEGIN INSERT INTO erased VALUES (old.input || old.state); END`

/** The checks also need each job as it was queued, and each of its failures. */
const KEEP_EVENTS = `
  CREATE TABLE queued (id TEXT, keyword TEXT, input TEXT, at INTEGER);
  CREATE TRIGGER keep_queued AFTER INSERT ON jobs WHEN new.steps = 0 AND new.ended_at IS NULL
    BEGIN INSERT INTO queued VALUES (new.id, new.keyword, new.input, new.submitted_at); END;
  CREATE TABLE failures (id TEXT, keyword TEXT);
  CREATE TRIGGER keep_failures AFTER UPDATE OF status ON jobs WHEN new.status = 'failed' AND old.status <> 'failed'
    BEGIN INSERT INTO failures VALUES (new.id, new.keyword); END`

export interface JobRow {
  readonly seq: number
  readonly id: string
  readonly keyword: string
  readonly status: string
  readonly priority: number
  readonly user: string | null
  readonly steps: number
  readonly tries: number
  readonly crashes: number
  readonly lease: number
  readonly input: string
  readonly endedAt: number | null
}

export interface QueuedJob extends Pick<JobRow, 'id' | 'keyword' | 'input'> {
  readonly at: number
}

const JOB_ROWS =
  'SELECT seq, id, keyword, status, priority, user, steps, tries, crashes, lease, input, ended_at AS endedAt FROM jobs'

/** A real SQLite database in memory, which outlives its executives and fails on demand. */
export class Disk implements Database {
  /** How many of the next commits fail. Two failed syncs in a row leave a commit in doubt. */
  failures = 0
  isFull = false
  /** Rises with each commit. */
  version = 1
  private readonly db = connect(':memory:')
  /** Preparing them afresh for each engine would take longer than a run. */
  private readonly statements = new Map<string, Statement>()
  private readonly reads: RecordReads
  private readonly tables: string[]

  constructor() {
    migrate(this.db)
    this.db.exec(`${KEEP_ERASED}; ${KEEP_EVENTS}`)
    // Jobs go first, since triggers carry their deletion into other tables.
    const tables = this.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name <> 'jobs'")
    this.tables = tables.all<{ name: string }>().map(({ name }) => name)
    this.reads = new RecordReads(this)
  }

  /** Empties it for the next run. */
  erase(): void {
    this.failures = 0
    this.version = 1
    for (const table of this.tables) this.exec(`DELETE FROM ${table}`)
    this.exec('INSERT INTO owner (opens) VALUES (0)')
  }

  exec(sql: string): void {
    if (sql === 'COMMIT' && this.failures > 0) {
      this.failures--
      throw Object.assign(new Error('the disk failed'), { errcode: this.isFull ? SQLITE_FULL : SQLITE_IOERR_FSYNC })
    }
    if (sql === 'COMMIT') this.version++
    if (!sql.startsWith('PRAGMA')) this.prepare(sql).run()
  }

  prepare(sql: string): Statement {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql)
    this.statements.set(sql, statement)
    return statement
  }

  close(): void {}

  read(query: Query): string | undefined {
    return typeof query === 'string' ? this.reads.get(query) : this.reads.scan(query)
  }

  record<Value>(table: string, key: string): Value | undefined {
    const text = this.reads.get(`${table}\0${key}`)
    return text ? JSON.parse(text) : undefined
  }

  job(id: string | undefined): JobRow | undefined {
    return this.prepare(`${JOB_ROWS} WHERE id = ?`).all<JobRow>(id ?? '')[0]
  }

  /** In order of submission. */
  jobs(): JobRow[] {
    return this.prepare(`${JOB_ROWS} ORDER BY seq`).all()
  }

  /** Every job that has ever been queued, in order. */
  queuedJobs(): QueuedJob[] {
    return this.prepare('SELECT * FROM queued ORDER BY rowid').all()
  }

  /** A row for each time that a job has failed for good. */
  jobFailures(): Pick<JobRow, 'id' | 'keyword'>[] {
    return this.prepare('SELECT * FROM failures').all()
  }

  /** The jobs that have failed or been cancelled: the text of their input and state, and the error of one that failed. */
  stoppedJobs(): { text: string; error: string | null }[] {
    return this.prepare(
      "SELECT input || state AS text, outcome AS error FROM jobs WHERE status = 'failed' UNION ALL SELECT text, NULL FROM erased",
    ).all()
  }

  /** The jobs that have not ended, and the letters that nobody has acknowledged. */
  unfinished(): string[] {
    return this.prepare(
      `SELECT concat('the ', status, ' job ', keyword, ' ', input, state) AS what FROM jobs WHERE ended_at IS NULL
       UNION ALL SELECT concat('the letter ', value) FROM letters`,
    )
      .all<{ what: string }>()
      .map(({ what }) => what)
  }
}
