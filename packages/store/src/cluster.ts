import type { Encoded, PackedError } from '@tpos/protocol'
import type { Footprint } from './footprint.js'
import type { Job, NewJob } from './job.js'
import type { Commit, Evidence, Verdict } from './store.js'

/** What other nodes have done. It only hastens: some may be lost, so a node also looks for itself. */
export interface News {
  /** Jobs have been queued. */
  readonly lanes?: readonly (readonly [keyword: string, priority: number, delayMs: number])[] | undefined
  /** Jobs may wait in lanes that are not named. */
  readonly survey?: boolean | undefined
  /** The ids of jobs that have ended, mailboxes that have letters, and terminals whose conversation has changed. */
  readonly ended?: readonly string[] | undefined
  readonly mail?: readonly string[] | undefined
  readonly turns?: readonly string[] | undefined
  /** This node has lost touch with the store. */
  readonly trouble?: string | undefined
  /** It is in touch again. It may have missed news, and lost its jobs. */
  readonly missed?: boolean | undefined
}

/** `conflict` and `thrown` end the session. */
export type SqlAnswer = { readonly rows: Encoded } | 'conflict' | { readonly thrown: PackedError }

/** The rank of a unit with SQL that cannot run again. No hold turns it away, which would cost it its only run. */
export const ONLY_RUN_RANK = 0

export interface SqlStatement {
  readonly text: string
  readonly values: Encoded
  /** Gives rows as arrays of parsed values or of the server's text, with `command` and `fields`. Otherwise rows are objects. */
  readonly columns?: 'parsed' | 'text' | undefined
  /** The most that its rows may take. */
  readonly maxBytes: number
}

/** A database transaction that belongs to one attempt at a unit. */
export interface SqlSession {
  /** `isOnlyRun`: the unit cannot run again, so after a conflict the session tries its statements in a new transaction. */
  query(statement: SqlStatement, isOnlyRun: boolean): Promise<SqlAnswer>
  /** Commits the unit and its statements together, or neither, and ends the session. It rejects as `Store.commit` does. */
  commit(unit: Commit): Promise<Verdict>
  /** For a unit that has failed: whether its statements and its records saw one state. It ends the session, and commits nothing. */
  confirm(unit: Evidence, isOnlyRun: boolean): Promise<boolean>
  /** Marks the unit's job as started, in a way that the session's commit does not collide with. False if the lease is lost. */
  markStart(job: Pick<Job, 'id' | 'lease'>): Promise<boolean>
  /** Rolls back, unless `commit` or `confirm` has been called. */
  close(): void
}

/** A connection of the `pg` package. */
export interface SqlClient {
  query(text: string, values: string[]): Promise<{ rows: unknown[] }>
}

/** What a store adds when several executives share it. Whatever a node holds here is freed if it dies. */
export interface Cluster {
  listen(onNews: (news: News) => void): void
  /** For each job: its lease if it is running, 0 if it waits, and nothing if it has ended or is gone. */
  leases(ids: readonly string[]): Promise<(number | undefined)[]>
  /** Shows the keywords for which this node has a free seat, and gives those that other nodes show. */
  exchangeWants(keywords: readonly string[]): Promise<string[]>
  /** The mailboxes that have a letter after the one named. */
  withMail(cursors: readonly (readonly [mailbox: string, seq: number])[]): Promise<string[]>
  /** Lets other nodes read a mailbox. */
  leave(mailbox: string): void
  /** For each key's id: whether this node may run it, as no other has it in hand and it has not been used. Free each, whatever the answer. */
  takeKeys(ids: readonly string[]): Promise<boolean[]>
  freeKey(id: string): void
  /** Whether a call on some node has the key. */
  isKeyInHand(id: string): Promise<boolean>
  /** From now on, a unit that writes what the footprint reads is `reserved`, unless its `rank` is this one or lower. */
  hold(rank: number, footprint: Footprint): Promise<void>
  release(rank: number): void
  /** `alone`: no other session runs beside it. Its snapshot is taken only `after` a change to its job that is under way. */
  begin(alone: boolean, after?: Promise<unknown>): SqlSession
  /** The sessions that wait for a connection or a lock, each with those of this node whose end would let it go on. */
  sqlWaits(): Promise<Map<SqlSession, SqlSession[]>>
  /** Queues a job in the application's own transaction. */
  submitWith(client: SqlClient, job: NewJob): Promise<void>
}
