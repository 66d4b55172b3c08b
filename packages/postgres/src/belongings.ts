import { isStorable } from '@tpos/protocol'
import type { Database } from './database.js'
import { type Sql, sql, texts } from './sql/text.js'
import { UNSYNCED } from './writer.js'

export type Belonging = 'key' | 'mailbox'

/**
 * This node's rows in one table of claims. Statements go over several connections, and so in no order. Therefore a
 * name's row is never deleted while it is being taken, nor taken while it is being deleted.
 */
class Claims {
  /** Asked for, and not dropped since. */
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
   * Drops the rows that are not wanted: a delete has failed, or a statement whose connection was lost has arrived
   * late. `retake` gets the names that are wanted and have no row.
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
      // `tidy` finds the rows again.
      .catch(() => {})
      .then(() => {
        this.dropping = undefined
        this.flush()
      })
  }
}

/** What a node keeps others from using: the keys of calls in hand, and mailboxes. All of it goes if the node dies. */
export class Belongings {
  private readonly claims: Record<Belonging, Claims>

  constructor(
    private readonly db: Database,
    private readonly isKept: Sql,
    onFreed: (mailboxes: string[]) => void,
  ) {
    this.claims = {
      key: new Claims(db, sql`keys_in_hand`, sql`id`),
      mailbox: new Claims(db, sql`readers`, sql`mailbox`, onFreed),
    }
  }

  /**
   * For each key: true if this node has it now, and no job has been stored under it. The look comes after the
   * commit of the key, so a job that the look misses is one that every claim passes over.
   */
  async takeKeys(ids: readonly string[]): Promise<boolean[]> {
    const { db } = this
    const rows = await this.claims.key.take(ids, () =>
      db.query<{ id: string }>(sql`${UNSYNCED};
      INSERT INTO keys_in_hand SELECT DISTINCT value, ${db.node} FROM jsonb_array_elements_text(${ids}) ORDER BY 1 ON CONFLICT DO NOTHING;
      BEGIN; COMMIT; SET TRANSACTION ISOLATION LEVEL READ COMMITTED; ${db.settings};
      SELECT id FROM keys_in_hand WHERE id = ANY ${texts(ids)} AND node = ${db.node}
        AND (SELECT true FROM jobs WHERE jobs.id = keys_in_hand.id AND ${this.isKept}) IS NULL`),
    )
    const taken = new Set(rows.map(({ id }) => id))
    return ids.map((id) => taken.has(id))
  }

  async isKeyInHand(id: string): Promise<boolean> {
    return isStorable(id) && (await this.db.query(sql`SELECT id FROM keys_in_hand WHERE id = ${id}`)).length > 0
  }

  /** Runs a statement that may make this node a mailbox's reader. */
  takeMailbox<T>(mailbox: string, statement: () => Promise<T>): Promise<T> {
    return this.claims.mailbox.take([mailbox], statement)
  }

  drop(kind: Belonging, names: readonly string[]): void {
    this.claims[kind].drop(names)
  }

  /** Also takes again the keys that a crash of the server, or a lapse of the lease, has freed under running calls. */
  async tidy(): Promise<void> {
    await this.claims.mailbox.tidy()
    await this.claims.key.tidy((lost) => this.takeKeys(lost))
  }

  async dropAll(): Promise<void> {
    const { node } = this.db
    await this.db.query(
      sql`${UNSYNCED}; DELETE FROM keys_in_hand WHERE node = ${node}; DELETE FROM readers WHERE node = ${node}`,
    )
  }
}
