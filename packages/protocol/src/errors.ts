/** The reasons for which tpos itself fails a call. Later releases may add to them. */
export type ErrorCode =
  | 'BAD_CONFIG'
  | 'LOAD_FAILED'
  | 'UNAVAILABLE'
  | 'UNKNOWN_KEYWORD'
  | 'INVALID_INPUT'
  | 'BAD_VALUE'
  | 'TOO_LARGE'
  | 'OVERLOADED'
  | 'TIMEOUT'
  | 'OUT_OF_CORE'
  | 'CRASHED'
  | 'INTERRUPTED'
  | 'CANCELLED'
  | 'ABORTED'
  | 'POSTPONED'
  | 'ENDED'
  | 'LOCKUP'
  | 'CONFLICT'
  | 'KEY_REUSED'
  | 'FORBIDDEN'
  | 'MAILBOX_FULL'
  | 'CLOSED'
  | 'NOT_FOUND'
  | 'STORE_LOCKED'
  | 'STORE_FAILED'
  | 'IN_DOUBT'

const brand = Symbol.for('tpos.error')

/**
 * An error raised by tpos, as opposed to one that a handler threw.
 *
 * @example
 * if (error instanceof TposError && error.code === 'OVERLOADED') await tp.ready()
 */
export class TposError extends Error {
  readonly code: ErrorCode
  /** With `INVALID_INPUT`: what the keyword's schema found. */
  declare readonly issues?: readonly { readonly message: string; readonly path: readonly (string | number)[] }[]
  /** What to give `result` to learn the outcome: with `IN_DOUBT`, and where durable work goes on without its caller. */
  declare readonly id?: string
  /** The units of a `tx.next` sequence that had committed, if any had. An error that a handler threw has it too. */
  declare readonly committedSteps?: number
  /** For a remote caller: the transaction's number, which the server's log has as `tx`. An error that a handler threw has it too. */
  declare readonly transaction?: number

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options)
    this.code = code
  }

  // One program can hold several builds of this class: ESM, CommonJS, and a plugin's own tpos.
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: `this` is the class on the right of `instanceof`
    if (this !== TposError) return Function.prototype[Symbol.hasInstance].call(this, value)
    return typeof value === 'object' && value !== null && brand in value
  }
}

// A bundler renames a class that names itself.
Object.defineProperty(TposError, 'name', { value: 'TposError' })
Object.defineProperties(TposError.prototype, {
  [brand]: { value: true },
  name: { value: 'TposError', writable: true, configurable: true },
})

/** The text of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  try {
    return String((thrown as { message?: unknown } | null | undefined)?.message ?? thrown)
  } catch {
    return 'a value that cannot be shown'
  }
}
