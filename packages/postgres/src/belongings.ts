import type { Database } from './database.js'
import { type Sql, sql, texts } from './sql/text.js'
import { UNSYNCED } from './writer.js'

const KINDS = {
  key: sql`keys_in_hand WHERE id`,
  mailbox: sql`readers WHERE mailbox`,
}

export type Belonging = keyof typeof KINDS

/** What a node keeps others from using: the keys of calls in hand, and mailboxes. All of it goes if the node dies. */
export class Belongings {
  private readonly unwanted = { key: new Set<string>(), mailbox: new Set<string>() }
  private dropping: Promise<void> | undefined

  constructor(
    private readonly db: Database,
    private readonly isKept: Sql,
    private readonly onFreed: (mailboxes: string[]) => void,
  ) {}

  /** For each key: true if this node has it now, and no job has been stored under it. */
  async takeKeys(ids: readonly string[]): Promise<boolean[]> {
    for (const id of ids) this.unwanted.key.delete(id)
    await this.dropping
    const rows = await this.db.query<{ id: string }>(sql`${UNSYNCED};
      INSERT INTO keys_in_hand SELECT DISTINCT value, ${this.db.node} FROM jsonb_array_elements_text(${ids}) ORDER BY 1 ON CONFLICT DO NOTHING;
      SELECT id FROM keys_in_hand WHERE id = ANY ${texts(ids)} AND node = ${this.db.node}
        AND (SELECT true FROM jobs WHERE jobs.id = keys_in_hand.id AND ${this.isKept}) IS NULL`)
    const taken = new Set(rows.map(({ id }) => id))
    return ids.map((id) => taken.has(id))
  }

  drop(kind: Belonging, names: readonly string[]): void {
    for (const name of names) this.unwanted[kind].add(name)
    this.flush()
  }

  /** What cannot be dropped now is kept for the next call. */
  flush(): void {
    const kind = (Object.keys(KINDS) as Belonging[]).find((each) => this.unwanted[each].size > 0)
    if (!kind || this.dropping) return
    const names = [...this.unwanted[kind]]
    this.unwanted[kind].clear()
    this.dropping = this.db
      .query(sql`${UNSYNCED}; DELETE FROM ${KINDS[kind]} = ANY ${texts(names)} AND node = ${this.db.node}`)
      .then(
        () => {
          this.dropping = undefined
          if (kind === 'mailbox') this.onFreed(names)
          this.flush()
        },
        () => {
          this.dropping = undefined
          for (const name of names) this.unwanted[kind].add(name)
        },
      )
  }
}
