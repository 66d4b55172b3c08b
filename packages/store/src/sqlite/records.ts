import { MiB } from '@tpos/protocol'
import { addTo } from '../counter.js'
import { splitId } from '../keys.js'
import { digestOf } from '../rows.js'
import { ABSENT, type Evidence, type Query, type Rows, type Scan } from '../store.js'
import type { Database, Statement } from './driver.js'
import { RecordReads } from './record-reads.js'

const MAX_ANSWER_LENGTH = 16 * MiB

/** The `records` table. */
export class Records {
  private readonly reads: RecordReads
  private readonly upsert: Statement
  private readonly remove: Statement

  constructor(db: Database) {
    this.reads = new RecordReads(db)
    this.upsert = db.prepare('INSERT INTO records VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value')
    this.remove = db.prepare('DELETE FROM records WHERE table_name = ? AND key = ?')
  }

  read(queries: readonly Query[]): (string | Rows)[] {
    const answers: (string | Rows)[] = []
    let length = 0
    for (const query of queries) {
      const answer = typeof query === 'string' ? this.reads.get(query) : this.scan(query)
      answers.push(answer)
      length += (typeof answer === 'string' ? answer : (answer.text ?? '')).length
      if (length > MAX_ANSWER_LENGTH) break
    }
    return answers
  }

  holds({ reads = [], scans }: Evidence): boolean {
    for (let i = 0; i < reads.length; i += 2) if (this.reads.get(reads[i] as string) !== reads[i + 1]) return false
    return scans?.every(([scan, digest]) => this.scan(scan).digest === digest) ?? true
  }

  /** Turns each add into the value that it makes, before anything is written. Throws if one cannot be made. */
  resolve(writes: readonly (string | number)[]): string[] {
    return writes.map((write, i) => {
      if (typeof write === 'string') return write
      const id = writes[i - 1] as string
      return `${addTo(id, this.reads.get(id), write)}`
    })
  }

  write(writes: readonly string[]): void {
    for (let i = 0; i < writes.length; i += 2) {
      const [table, key] = splitId(writes[i] as string)
      const value = writes[i + 1] as string
      if (value === ABSENT) this.remove.run(table, key)
      else this.upsert.run(table, key, value)
    }
  }

  private scan(query: Scan): Rows {
    const text = this.reads.scan(query)
    return { text, digest: text === undefined ? 'too large' : digestOf(text) }
  }
}
