import {
  type Conversation,
  type DialogChange,
  type KeptConversation,
  type Letter,
  MAX_LETTERS_BYTES,
  type NewLetter,
  type TerminalRange,
} from '../dialog.js'
import { mailboxFull, promptGone } from '../failure.js'
import { withoutNulls } from '../job.js'
import { CHUNK, type Database, prepareAll, type Statement } from './driver.js'
import { IS_STEP, TERMINAL } from './format-3.js'

const LIVE = '(expires_at IS NULL OR expires_at > ?)'

const SQL = {
  conversation: 'SELECT prompt, keyword, state, turn FROM conversations WHERE terminal = ? AND expires_at > ?',
  kept: `SELECT terminal, keyword, expires_at AS expiresAt, NULL AS job FROM (
      SELECT terminal, keyword, expires_at FROM conversations WHERE terminal > ? AND terminal < ? AND +expires_at > ?
        AND keyword <> '' ORDER BY terminal LIMIT ?)
    UNION ALL SELECT terminal, keyword, NULL, id FROM (
      SELECT ${TERMINAL} AS terminal, keyword, id FROM jobs INDEXED BY jobs_by_terminal
      WHERE ${IS_STEP} AND ${TERMINAL} > ? AND ${TERMINAL} < ? ORDER BY ${TERMINAL} LIMIT ?)
    ORDER BY terminal, job LIMIT ?`,
  ask: 'INSERT OR REPLACE INTO conversations VALUES (?, ?, ?, ?, ?, ?)',
  end: 'DELETE FROM conversations WHERE terminal = ?',
  post: 'INSERT INTO letters (mailbox, expires_at, value) VALUES (?, ?, ?)',
  count: `SELECT count(*) AS count FROM letters WHERE mailbox = ? AND ${LIVE}`,
  sizes: `SELECT octet_length(value) AS bytes FROM letters WHERE mailbox = ? AND seq > ? AND ${LIVE} ORDER BY seq LIMIT ?`,
  letters: `SELECT seq, value FROM letters WHERE mailbox = ? AND seq > ? AND ${LIVE} ORDER BY seq LIMIT ?`,
  acknowledge: 'DELETE FROM letters WHERE mailbox = ? AND seq = ?',
  sweepConversations: `DELETE FROM conversations WHERE rowid IN (SELECT rowid FROM conversations WHERE expires_at <= ? LIMIT ${CHUNK})`,
  sweepLetters: `DELETE FROM letters WHERE seq IN (SELECT seq FROM letters WHERE expires_at <= ? LIMIT ${CHUNK})`,
}

const expiry = (now: number, ms: number): number => Math.min(Math.ceil(now + ms), Number.MAX_SAFE_INTEGER)

/** The `conversations` and `letters` tables: what waits for someone to come. */
export class Dialogs {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(db: Database) {
    this.sql = prepareAll(db, SQL)
  }

  conversation(terminal: string, now: number): Conversation | undefined {
    return this.sql.conversation.get(terminal, now)
  }

  kept({ after, before, limit }: TerminalRange, now: number): KeptConversation[] {
    return this.sql.kept.all<KeptConversation>(after, before, now, limit, after, before, limit, limit).map(withoutNulls)
  }

  /** Throws to refuse the unit. */
  check(dialog: DialogChange | undefined, letters: readonly NewLetter[] | undefined, now: number): void {
    if (dialog?.answers !== undefined && this.conversation(dialog.terminal, now)?.prompt !== dialog.answers) {
      throw promptGone()
    }
    const counts = letters && new Map<string, number>()
    for (const { mailbox, bounds } of letters ?? []) {
      if (!bounds) continue
      const count = 1 + (counts?.get(mailbox) ?? (this.sql.count.get(mailbox, now) as { count: number }).count)
      counts?.set(mailbox, count)
      if (count > bounds.maxWaiting) throw mailboxFull(mailbox, bounds.maxWaiting)
    }
  }

  change({ terminal, asks }: DialogChange, now: number): void {
    if (asks) this.sql.ask.run(terminal, asks.prompt, asks.keyword, expiry(now, asks.expiryMs), asks.state, asks.turn)
    else this.sql.end.run(terminal)
  }

  post({ mailbox, value, bounds }: NewLetter, now: number): void {
    this.sql.post.run(mailbox, bounds ? expiry(now, bounds.expiryMs) : null, value)
  }

  letters(mailbox: string, seq: number, limit: number, now: number): Letter[] {
    let total = 0
    const last = this.sql.sizes.all<{ bytes: number }>(mailbox, seq, now, limit).findIndex(({ bytes }) => {
      total += bytes
      return total > MAX_LETTERS_BYTES
    })
    return this.sql.letters.all(mailbox, seq, now, last < 0 ? limit : last + 1)
  }

  acknowledge(mailbox: string, seq: number): void {
    this.sql.acknowledge.run(mailbox, seq)
  }

  /** Deletes some of what has expired. Says whether there may be more. */
  sweep(now: number): boolean {
    return [this.sql.sweepConversations.run(now), this.sql.sweepLetters.run(now)].some(
      ({ changes }) => Number(changes) === CHUNK,
    )
  }
}
