import { buffersOf } from '@tpos/link'
import {
  borrowToSend,
  type Check,
  type Checked,
  checkOptions,
  checks,
  type Duration,
  decode,
  type Encoded,
  encode,
  parseDuration,
  sizeOf,
  TposError,
} from '@tpos/protocol'
import { withRoles } from '../admission/authority.js'
import type { KeywordLimits } from '../copies/settings.js'
import { type Logger, writeLog } from '../host/logger.js'
import type { Dialog } from '../units/turn.js'

export interface CallOptions {
  /** 0 to 100; higher goes first. Default: the keyword's. */
  priority?: number | undefined
  /** Becomes `tx.user`. Under the `fair` policy, users take turns. */
  user?: string | undefined
  /** Checked against each keyword's `roles`. Only a call with neither a `user` nor a `roles` property is not checked. */
  roles?: readonly string[] | undefined
  /** From the start of the handler. Default: the keyword's. */
  timeout?: Duration | undefined
  /** When to give up, waiting included: a `Date`, a time as `Date.now()` gives it, or a duration from now. */
  deadline?: Date | Duration | undefined
  signal?: AbortSignal | undefined
  /** A repeat with the same user, keyword and key gets the first result, and does not run. */
  key?: string | undefined
  /** Becomes `tx.context`. */
  context?: unknown | undefined
  /** Buffers in the input to move instead of copying. They become empty here, and the call is never run again. */
  transfer?: readonly (ArrayBufferLike | ArrayBufferView)[] | undefined
  /** Gets each `tx.send` message, in order, at commit. */
  onMessage?(message: unknown): void
  /** Gets each `tx.progress` value at once. */
  onProgress?(value: unknown): void
}

/** As a time this is in 2001, and as a duration it is 31 years. */
const EPOCH_THRESHOLD_MS = 1e12

/** Reads as milliseconds from now. */
const deadline: Check<number> = {
  expected: "a Date, a time in milliseconds since 1970, or a duration as in '2s'",
  read(value: unknown): number | undefined {
    const ms = value instanceof Date ? value.getTime() : typeof value === 'number' ? value : parseDuration(value)
    if (Number.isNaN(ms)) return undefined
    return value instanceof Date || ms >= EPOCH_THRESHOLD_MS ? ms - Date.now() : ms
  },
}

export const SHARED_OPTIONS = {
  priority: checks.priority,
  user: checks.storedName,
  roles: checks.names,
  key: checks.storedName,
  context: checks.anything,
}

export const WAIT_OPTIONS = { deadline, signal: checks.signal }

const OPTIONS = {
  ...SHARED_OPTIONS,
  ...WAIT_OPTIONS,
  timeout: checks.timeout,
  transfer: checks.when<unknown[]>('an array of buffers', Array.isArray),
  onMessage: checks.function<(message: unknown) => void>(),
  onProgress: checks.function<(value: unknown) => void>(),
}

/** A terminal's number for a request, which is stored as a job's id if the unit writes. */
export interface Numbered {
  readonly id: string
  /** The ids of earlier requests whose replies have arrived. */
  readonly forgets: readonly [from: string, to: string] | undefined
  /** It is a resend, and may have started in an earlier life of this server or on another node. */
  readonly mayHaveRun?: boolean
}

export interface CheckedCallOptions extends Checked<typeof OPTIONS> {
  readonly numbered?: Numbered | undefined
  readonly dialog?: Dialog | undefined
  readonly capped?: true | undefined
  /** The span that an HTTP caller has named. */
  readonly traceparent?: string | undefined
  /** For the policy alone, in a load test: a call that misses this deadline still runs. */
  readonly softDeadline?: number | undefined
  readonly estimateMs?: number | undefined
  /** Takes messages and progress as they are encoded, in place of the listeners. The result is then left encoded too. */
  readonly relay?: ((kind: 'onMessage' | 'onProgress', value: Encoded) => void) | undefined
}

const NO_OPTIONS: CheckedCallOptions = Object.freeze({})

export function checkCallOptions(options: unknown): CheckedCallOptions {
  return options === undefined ? NO_OPTIONS : withRoles(checkOptions(options, OPTIONS, 'call'), options as object)
}

/** What a caller sent, encoded. */
export interface Sent {
  readonly input: Encoded
  readonly context: Encoded
}

/** Whether a call's result and messages end as text, in the store or on the network. */
export function isKeptAsText({ key, numbered, dialog, relay }: CheckedCallOptions): boolean {
  return key !== undefined || numbered !== undefined || dialog !== undefined || relay !== undefined
}

/** The input is borrowed from the caller. `wantsText`: it will be stored or fingerprinted. */
export function encodeSent({ maxInput }: KeywordLimits, value: unknown, given: unknown, wantsText = true): Sent {
  const input = borrowToSend(value, 'input', maxInput, wantsText)
  return { input, context: given === undefined ? '' : encode(given, 'context', maxInput - sizeOf(input)) }
}

/** The caller's side of a transaction: a snapshot of what it sent, and the ways back to it. */
export class Call<Keyword extends KeywordLimits = KeywordLimits> {
  /** Borrowed from the caller: it must be taken over before the caller runs again. */
  readonly input: Encoded
  readonly context: Encoded
  readonly bytes: number
  readonly movable: ArrayBuffer[] | undefined
  /** Both are set by `promise`. */
  private resolve!: (result: unknown) => void
  private reject!: (error: unknown) => void

  /** Throws if the call must be refused. */
  constructor(
    readonly keyword: Keyword,
    { input, context }: Sent,
    readonly options: CheckedCallOptions,
    protected readonly logger: Logger,
  ) {
    if (options.signal?.aborted) throw this.cancelled()
    if ((options.deadline ?? 1) <= 0) throw this.pastDeadline()
    this.movable = options.transfer && buffersOf(options.transfer)
    this.input = input
    this.context = context
    this.bytes = sizeOf(input) + sizeOf(context)
  }

  /** The keyword as callers spell it. */
  get name(): string {
    return this.keyword.name
  }

  promise(): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.resolve = resolve
      this.reject = reject
    })
  }

  progress(value: Encoded): void {
    this.notify('onProgress', value)
  }

  deliver(messages: readonly Encoded[]): void {
    for (const message of messages) this.notify('onMessage', message)
  }

  commit(result: Encoded): void {
    this.resolve(this.options.relay ? result : decode(result))
  }

  fail(error: unknown): void {
    this.reject(error)
  }

  /** What the caller may see of an error that could hold the processor's own text. */
  censor(error: unknown): unknown {
    if (!this.keyword.quiet) return error
    writeLog(this.logger, 'error', { keyword: this.name, err: error }, 'a quiet keyword failed')
    const { code = 'ABORTED' } = Object(error)
    const text = `${this.name} failed. The details are in the log.`
    const isOurs = error instanceof TposError || code === 'ABORTED'
    return isOurs ? new TposError(code, text) : Object.assign(new Error(text), { code })
  }

  cancelled(): TposError {
    return new TposError('CANCELLED', `${this.name} was cancelled by its signal.`, {
      cause: this.options.signal?.reason,
    })
  }

  pastDeadline(): TposError {
    return new TposError(
      'TIMEOUT',
      `${this.name} did not finish by its deadline. Allow more time, or raise its priority.`,
    )
  }

  timedOut(timeoutMs: number): TposError {
    return new TposError(
      'TIMEOUT',
      `${this.name} did not finish in ${timeoutMs} ms. Raise \`timeout\`, or do less in one transaction.`,
    )
  }

  private notify(listener: 'onMessage' | 'onProgress', value: Encoded): void {
    const complain = (err: unknown): void =>
      writeLog(this.logger, 'error', { keyword: this.name, err }, `the caller's ${listener} threw`)
    try {
      const returned: unknown = this.options.relay
        ? this.options.relay(listener, value)
        : this.options[listener]?.(decode(value))
      if (returned instanceof Promise) returned.catch(complain)
    } catch (error) {
      complain(error)
    }
  }
}

export function closedError(call?: Call): TposError {
  const message = call
    ? `${call.name} had not finished when the executive closed. Give \`close\` a longer \`grace\`.`
    : 'the executive is closed, and takes no more calls.'
  return new TposError('CLOSED', message)
}

export function overloaded(what: string): TposError {
  return new TposError(
    'OVERLOADED',
    `${what}: the executive is full. Await \`ready()\`, or raise \`maxTasks\` or \`maxBytes\`.`,
  )
}
