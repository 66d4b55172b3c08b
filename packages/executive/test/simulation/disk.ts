import type { Query } from '@tpos/store'
import { connect, type Database, SQLITE_FULL, type Statement } from '../../../store/src/sqlite/driver.js'
import { migrate } from '../../../store/src/sqlite/migrations.js'
import { RecordReads } from '../../../store/src/sqlite/record-reads.js'

const SQLITE_IOERR_FSYNC = 1034
const TABLES = ['records', 'jobs', 'receipts', 'conversations', 'letters', 'sqlite_sequence', 'erased']

/** A cancellation erases the input and state of a job, and the checks need them. */
const KEEP_ERASED = `
  CREATE TABLE erased (text TEXT);
  CREATE TRIGGER keep_erased AFTER UPDATE OF status ON jobs WHEN new.status = 'cancelled'
    BEGIN INSERT INTO erased VALUES (old.input || old.state); END`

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

  constructor() {
    migrate(this.db)
    this.db.exec(KEEP_ERASED)
    this.reads = new RecordReads(this)
  }

  /** Empties it for the next run. */
  erase(): void {
    this.failures = 0
    this.version = 1
    for (const table of TABLES) this.exec(`DELETE FROM ${table}`)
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
