import {
  type Conversation,
  type KeptConversation,
  type Letter,
  MAX_LETTERS_BYTES,
  type TerminalRange,
  withoutNulls,
} from '@tpos/store'
import type { Database } from './database.js'
import { sql, texts } from './sql/text.js'
import { UNSYNCED } from './writer.js'

const LIVE = sql`coalesce(expires_at > now_ms(), true)`

/**
 * Reads conversations and letters, which only commits write. One node at a time reads a mailbox, which keeps the
 * letters in order.
 */
export class Dialogs {
  constructor(private readonly db: Database) {}

  async conversations(terminals: readonly string[]): Promise<(Conversation | undefined)[]> {
    const rows = await this.db.query<
      Conversation & { terminal: string }
    >(sql`SELECT terminal, prompt, keyword, state, turn
      FROM conversations WHERE terminal = ANY ${texts(terminals)} AND ${LIVE}`)
    const found = new Map(rows.map(({ terminal, ...conversation }) => [terminal, conversation]))
    return terminals.map((terminal) => found.get(terminal))
  }

  async kept({ after, before, limit }: TerminalRange): Promise<KeptConversation[]> {
    const rows = await this.db.query<KeptConversation>(sql`SELECT terminal, keyword, expires_at AS "expiresAt", job
      FROM kept_conversations(${after}, ${before}, ${limit})`)
    return rows.map(withoutNulls)
  }

  letters(mailbox: string, seq: number, limit: number, leaseMs: number): Promise<Letter[]> {
    const { node } = this.db
    const unread = sql`FROM letters WHERE mailbox = ${mailbox} AND seq > ${seq} AND ${LIVE}`
    return this.db.query(sql`${UNSYNCED};
      INSERT INTO readers AS r SELECT ${mailbox}, ${node}, ${leaseMs}, now_ms() WHERE EXISTS (SELECT ${unread})
      ON CONFLICT (mailbox) DO UPDATE SET (node, lease_ms, active_at) = (excluded.node, excluded.lease_ms, excluded.active_at)
      WHERE r.node = excluded.node OR r.active_at + r.lease_ms < now_ms();
      SELECT seq, value FROM (
        SELECT seq, value, sum(octet_length(value)) OVER (ORDER BY seq) - octet_length(value) AS before
        FROM (SELECT seq, value ${unread} ORDER BY seq LIMIT ${limit}) oldest
      ) sized WHERE before <= ${MAX_LETTERS_BYTES} AND EXISTS (SELECT FROM readers WHERE mailbox = ${mailbox} AND node = ${node})
      ORDER BY seq`)
  }

  async withMail(cursors: readonly (readonly [string, number])[]): Promise<string[]> {
    const rows = await this.db.query<{ name: string }>(sql`SELECT c->>0 AS name FROM jsonb_array_elements(${cursors}) c
      WHERE (SELECT true FROM letters WHERE mailbox = c->>0 AND seq > (c->1)::bigint AND ${LIVE} ORDER BY seq LIMIT 1)`)
    return rows.map(({ name }) => name)
  }
}
