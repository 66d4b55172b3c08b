// What a caller has sent, and how results, messages and errors get back to the caller.
import { buffersOf, type Logger, writeLog } from '@tpos/link'
import { borrowToSend, decode, type Encoded, encode, sizeOf, TposError } from '@tpos/protocol'
import type { CheckedCallOptions } from './call-options.js'
import type { KeywordLimits } from './keyword-limits.js'

/** What a caller sent, encoded. */
export interface Sent {
  readonly input: Encoded
  readonly context: Encoded
}

/** Whether a call's result and messages end as text, in the store or on the network. */
export function isKeptAsText({ key, numbered, dialog, relay }: CheckedCallOptions): boolean {
  return key !== undefined || numbered !== undefined || dialog !== undefined || relay !== undefined
}

/** The input is borrowed from the caller. `wantsText`: the input will be stored or fingerprinted. */
export function encodeSent(
  { maxInput }: KeywordLimits,
  value: unknown,
  given: unknown,
  wantsText = true,
  isForThread = false,
): Sent {
  const input = borrowToSend(value, 'input', maxInput, wantsText, isForThread)
  return { input, context: given === undefined ? '' : encode(given, 'context', maxInput - sizeOf(input)) }
}

/** The caller's side of a transaction: a snapshot of what the caller sent, and the ways back to the caller. */
export class Call<Keyword extends KeywordLimits = KeywordLimits> {
  /** The input is borrowed from the caller, and must be taken over before the caller runs again. */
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
