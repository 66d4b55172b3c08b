// The keys and mailboxes that this node owns.
import { isStorable } from '@tpos/protocol'
import type { Database } from './database.js'
import { OwnedRows } from './owned-rows.js'
import { type Sql, sql, texts } from './sql/text.js'
import { UNSYNCED } from './writer.js'

export type OwnedKind = 'key' | 'mailbox'

/**
 * Keeps other nodes from using the keys of this node's running calls, and the mailboxes that this node reads. If the
 * node dies, other nodes free them all.
 */
export class OwnedNames {
  private readonly tables: Record<OwnedKind, OwnedRows>

  constructor(
    private readonly db: Database,
    private readonly isKept: Sql,
    onFreed: (mailboxes: string[]) => void,
  ) {
    this.tables = {
      key: new OwnedRows(db, sql`keys_in_hand`, sql`id`),
      mailbox: new OwnedRows(db, sql`readers`, sql`mailbox`, onFreed),
    }
  }

  /**
   * For each key: true if this node now owns the key, and no job has been stored under the key. The search for a job
   * comes after the key's row has committed, so any job that the search misses is a job that every claim passes over.
   */
  async takeKeys(ids: readonly string[]): Promise<boolean[]> {
    const { db } = this
    const rows = await this.tables.key.take(ids, () =>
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
    return this.tables.mailbox.take([mailbox], statement)
  }

  drop(kind: OwnedKind, names: readonly string[]): void {
    this.tables[kind].drop(names)
  }

  /**
   * Deletes stray rows. Also takes again the keys of running calls that a crash of the server, or a lapse of the lease,
   * has freed.
   */
  async tidy(): Promise<void> {
    await this.tables.mailbox.tidy()
    await this.tables.key.tidy((lost) => this.takeKeys(lost))
  }

  async dropAll(): Promise<void> {
    const { node } = this.db
    await this.db.query(
      sql`${UNSYNCED}; DELETE FROM keys_in_hand WHERE node = ${node}; DELETE FROM readers WHERE node = ${node}`,
    )
  }
}
