import type { Database } from './database.js'
import { type Sql, sql, texts } from './sql/text.js'
import { UNSYNCED } from './writer.js'

/**
 * This node's rows in a table that says which node owns each name. Statements go over several connections, and so
 * arrive in no order. Therefore a name's row is never deleted while the name is being taken, nor taken while the row is
 * being deleted.
 */
export class OwnedRows {
  /** The names that have been asked for, and not dropped since. */
  private readonly wanted = new Set<string>()
  private readonly unwanted = new Set<string>()
  /** How many statements under way may take each name. */
  private readonly taking = new Map<string, number>()
  private dropping: Promise<void> | undefined

  constructor(
    private readonly db: Database,
    private readonly table: Sql,
    private readonly column: Sql,
    private readonly onFreed?: (names: string[]) => void,
  ) {}

  async take<T>(names: readonly string[], statement: () => Promise<T>): Promise<T> {
    for (const name of names) {
      this.wanted.add(name)
      this.unwanted.delete(name)
      this.taking.set(name, (this.taking.get(name) ?? 0) + 1)
    }
    try {
      await this.dropping
      return await statement()
    } finally {
      for (const name of names) {
        const count = this.taking.get(name) as number
        if (count > 1) this.taking.set(name, count - 1)
        else this.taking.delete(name)
      }
      this.flush()
    }
  }

  drop(names: readonly string[]): void {
    for (const name of names) {
      this.wanted.delete(name)
      this.unwanted.add(name)
    }
    this.flush()
  }

  /**
   * Drops the rows that are not wanted, which remain if a delete has failed, or if a statement whose connection was
   * lost has arrived late. `retake` gets the names that are wanted and have no row.
   */
  async tidy(retake?: (names: string[]) => Promise<unknown>): Promise<void> {
    const { db, table, column } = this
    const rows = await db.query<{ name: string }>(sql`SELECT ${column} AS name FROM ${table} WHERE node = ${db.node}`)
    const stored = new Set(rows.map(({ name }) => name))
    this.drop([...stored].filter((name) => !this.wanted.has(name)))
    const lost = [...this.wanted].filter((name) => !stored.has(name) && !this.taking.has(name))
    if (lost.length > 0) await retake?.(lost)
  }

  private flush(): void {
    if (this.dropping) return
    const { db, table, column } = this
    const names = [...this.unwanted].filter((name) => !this.taking.has(name))
    if (names.length === 0) return
    for (const name of names) this.unwanted.delete(name)
    this.dropping = db
      .query(sql`${UNSYNCED}; DELETE FROM ${table} WHERE ${column} = ANY ${texts(names)} AND node = ${db.node}`)
      .then(() => this.onFreed?.(names))
      // If the delete fails, `tidy` finds the rows again.
      .catch(() => {})
      .then(() => {
        this.dropping = undefined
        this.flush()
      })
  }
}
