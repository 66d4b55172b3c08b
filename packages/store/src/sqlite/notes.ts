import { type Note, PROGRESS } from '../note.js'
import { type Database, prepareAll, type Statement } from './driver.js'
import { PROGRESS_STEP } from './job-rows.js'

const SQL = {
  job: 'SELECT seq FROM jobs WHERE id = ? AND is_result IS NULL',
  progress: `INSERT INTO notes VALUES (?, ${PROGRESS_STEP}, '', ?, ?)
    ON CONFLICT DO UPDATE SET lease = excluded.lease, value = excluded.value WHERE excluded.lease >= lease`,
  add: 'INSERT INTO notes VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING',
  dropEarlier: 'DELETE FROM notes WHERE job = ? AND step >= 0 AND step < ?',
  ofStep: 'SELECT name, value FROM notes WHERE job = (SELECT seq FROM jobs WHERE id = ?) AND step = ?',
}

/** The `notes` table. */
export class Notes {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(db: Database) {
    this.sql = prepareAll(db, SQL)
  }

  write({ id, lease, step, name, value }: Note): void {
    const { sql } = this
    const seq = sql.job.get<{ seq: number }>(id)?.seq
    if (seq === undefined) return
    if (name === PROGRESS) sql.progress.run(seq, lease, value)
    else {
      sql.dropEarlier.run(seq, step)
      sql.add.run(seq, step, name, lease, value)
    }
  }

  ofStep(id: string, step: number): Pick<Note, 'name' | 'value'>[] {
    return this.sql.ofStep.all(id, step)
  }
}
