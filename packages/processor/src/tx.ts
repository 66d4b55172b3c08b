import type { Duration, Form } from '@tpos/protocol'
import type { InputFor, KeywordName, Next, Postponed, ResultFor, Row, TableName } from './registry.js'
import type { Sql } from './sql.js'

export interface ScanOptions {
  /** Only keys that start with this. */
  prefix?: string | undefined
  /** The lowest key, included. */
  from?: string | undefined
  /** The key to stop at, not included. */
  to?: string | undefined
  /** Starts beyond this key, in the scan's direction. For the next page, give the last key of this one. */
  after?: string | undefined
  limit?: number | undefined
  /** The same range, from its highest key down. */
  reverse?: boolean | undefined
}

export interface FollowUpOptions {
  /** With the same user, keyword and key, the job is queued only once. */
  key?: string | undefined
  /** Do not start it sooner. */
  delay?: Duration | undefined
  /** 0 to 100; higher goes first. Default: the keyword's. */
  priority?: number | undefined
  /** Do not start it before this time. A time in the past means now. */
  at?: Date | undefined
  /** A tenant or a customer, for turns and limits. Default: the user, or for a follow-up the group of its parent. */
  group?: string | undefined
  /** For this job, in place of its keyword's. */
  retries?: number | undefined
  timeout?: Duration | undefined
  /** Cancels the job with the same user, keyword and name that has not started. */
  debounce?: string | undefined
}

type Given<Input, Rest extends unknown[] = []> = undefined extends Input
  ? [input?: Input, ...Partial<Rest>]
  : [input: Input, ...Partial<Rest>]

/** Takes a message with `util.format` arguments, after an optional object of fields or an error. */
type LogMethod = (fieldsOrMessage: unknown, ...rest: unknown[]) => void

/** Writes to the executive's logger. Calling it directly is `info`. */
export interface Log extends LogMethod {
  debug: LogMethod
  info: LogMethod
  warn: LogMethod
  error: LogMethod
}

/**
 * One run of one transaction. After its end every verb fails with `ENDED`.
 *
 * @example
 * async function run(rows: string[], tx: Tx) {
 *   for (const row of rows) {
 *     tx.write(`${row}\n`)
 *     await tx.yield()
 *   }
 *   tx.send()
 * }
 */
export interface Tx<State = unknown, Shared = unknown> {
  /** The transaction's number in its executive. The members of a spawn chain share it. */
  readonly id: number
  /** In submitted work and later steps: the job's id, the same on every try and after a restart. */
  readonly jobId: string | undefined
  /** While OpenTelemetry is on: this run's span, as the W3C header has it. */
  readonly traceparent: string | undefined
  /** The `tracestate` header that goes with `traceparent`, if the trace has one. */
  readonly tracestate: string | undefined
  readonly keyword: string
  readonly user: string | undefined
  /** The caller's `group`, or else its user. */
  readonly group: string | undefined
  /** The name of the terminal that began this work, if it has given one. */
  readonly terminal: string | undefined
  /** The caller's. None for the embedding program's own calls, which need none. */
  readonly roles: readonly string[]
  /** 1, or more if it is being run again: after a conflict, a crash or a failed try. */
  readonly attempt: number
  /** What the caller passed as `context`. */
  readonly context: unknown
  /** What the processor's `setup` returned in this copy. */
  readonly shared: Shared
  /** What the previous step gave to `next` or `ask`: `undefined` in the first. */
  readonly state: State | undefined
  /** Aborts when the transaction is timed out, cancelled or aborted. */
  readonly signal: AbortSignal
  /** Milliseconds for which this run has held its thread, roughly. */
  readonly cpuTime: number
  readonly log: Log

  /** A record, with this unit's own writes applied, or `undefined`. */
  get<Table extends TableName>(table: Table, key: string): Promise<Row<Table> | undefined>
  get<Value>(table: string, key: string): Promise<Value | undefined>
  /** Records in the UTF-8 byte order of their keys, with this unit's own writes applied. */
  scan<Table extends TableName>(table: Table, options?: ScanOptions): Promise<[key: string, value: Row<Table>][]>
  scan<Value>(table: string, options?: ScanOptions): Promise<[key: string, value: Value][]>
  /** Writes a record at commit. The value is copied now. */
  put<Table extends TableName>(table: Table, key: string, value: Row<Table>): void
  delete(table: TableName, key: string): void
  /** Steps a whole number at commit; an absent one is 0. It never conflicts with another `add`. */
  add(table: TableName, key: string, step: number): void
  /**
   * On PostgreSQL: one statement on your own tables, which commits with this unit. If it fails, so does the unit.
   *
   * @example
   * const { rows } = await tx.sql<{ stock: number }>`UPDATE items SET stock = stock - ${n} WHERE sku = ${sku} RETURNING stock`
   */
  sql: Sql
  /** Runs another keyword in this unit. If any member of the chain fails, all do. */
  spawn<K extends KeywordName>(keyword: K, ...rest: Given<InputFor<K>>): Promise<ResultFor<K>>
  /** Queues a separate, durable transaction, if and when this unit commits. */
  submit<K extends KeywordName>(keyword: K, ...rest: Given<InputFor<K>, [options: FollowUpOptions]>): void
  /** Return this to commit, and to go on in `keyword` with `state` as `tx.state`, even after a crash. */
  next(keyword: KeywordName, state?: unknown, options?: { after?: Duration | undefined }): Next
  /** As `next`, once every job that this unit submitted has ended. `keyword` gets a `JoinedJob` for each, in order. */
  join(keyword: KeywordName, state?: unknown): Next
  /** In a job: return this to roll back, and to run again after `duration` with the same input. It costs no try. */
  postpone(duration: Duration): Postponed
  /**
   * Runs an outside effect and remembers its value, so that a rerun gets the value and does not run the effect. A throw
   * is not remembered. `key` is the same on every try, for the outside service to tell a repeat by.
   *
   * @example
   * const charge = await tx.once('charge', (key) => payments.charge(order, { idempotencyKey: key }))
   */
  once<Value>(name: string, effect: (key: string) => Value | PromiseLike<Value>): Promise<Value>
  /** Return this to commit, and to give the terminal `prompt` and the turn. Its answer is the input of `keyword`: with a `form`, a `FormAnswer` that fits. */
  ask(prompt: unknown, keyword: KeywordName, state?: unknown, form?: Form): Next

  /** Adds text or bytes to the message being built. */
  write(segment: string | Uint8Array): void
  /** Ends a message: the segments written so far, or any one value. At commit it goes to the caller, or `to` a mailbox or a user. */
  send(message?: unknown, options?: { to?: string | { user: string } }): void
  /** Reaches the caller at once, whether or not the transaction commits. A job's latest is in its status. */
  progress(value: unknown): void
  /** Gives up the CPU and keeps the seat. */
  sleep(duration: Duration): Promise<void>
  /** Gives up the CPU if this run has had it for 64 ms or more urgent work waits. Otherwise returns at once. */
  yield(): Promise<void>
  /** Rolls back. The caller gets `ABORTED`, even if the handler catches what this throws. */
  abort(message?: string): never
  /** Moves a buffer to the caller instead of copying it, if the result holds it. The handler's own becomes empty. */
  transfer<T extends ArrayBufferLike | ArrayBufferView>(buffer: T): T
}
