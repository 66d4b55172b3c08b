import { CHUNK, type Database, prepareAll, type Statement } from './driver.js'

const SQL = {
  add: 'INSERT INTO debounced VALUES (?)',
  any: 'SELECT 1 FROM debounced LIMIT 1',
  take: `DELETE FROM debounced WHERE rowid IN (SELECT rowid FROM debounced LIMIT ${CHUNK}) RETURNING id`,
}

/** The ids of jobs that a debounce has cancelled, kept until the next survey since a producer may have done it. */
export class Debounced {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(db: Database) {
    this.sql = prepareAll(db, SQL)
  }

  get isEmpty(): boolean {
    return this.sql.any.get() === undefined
  }

  add(id: string): void {
    this.sql.add.run(id)
  }

  takeSome(): string[] {
    return this.sql.take.all<{ id: string }>().map(({ id }) => id)
  }
}
