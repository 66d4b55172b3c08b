// The error class of sessions and mailboxes, and its codes.
export const REFUSALS = [
  'MAILBOX_UNKNOWN',
  'MAILBOX_DISABLED',
  'MAILBOX_FULL',
  'NODE_UNREACHABLE',
  'DIALOG_MISMATCH',
  'PRESENTATION_MISMATCH',
  'REJECTED',
  'BAD_IDENTITY',
  'FORBIDDEN',
  'DUPLICATE_USER',
  'TIMEOUT',
  'CANCELLED',
] as const

/** Why an `open` can fail. */
export type Refusal = (typeof REFUSALS)[number]

/** The code of a `CamError`. Later releases may add codes. */
export type CamErrorCode =
  | Refusal
  | 'DUPNAME'
  | 'BUSY'
  | 'SEND_VIOLATION'
  | 'TOO_LARGE'
  | 'BAD_VALUE'
  | 'OVERLOADED'
  | 'SESSION_ABORTED'
  | 'SESSION_CLOSED'

const brand = Symbol.for('tpos.cam-error')

/**
 * An error of a mailbox, a session or a line.
 *
 * @example
 * if (error instanceof CamError && error.code === 'REJECTED') console.log(error.reason)
 */
export class CamError extends Error {
  readonly code: CamErrorCode
  /**
   * With `REJECTED`, the reason that the acceptor gave. With `SESSION_ABORTED`, the code of the abort, or nothing if
   * the line was lost.
   */
  readonly reason: unknown

  constructor(code: CamErrorCode, message: string, reason?: unknown) {
    super(message)
    this.code = code
    this.reason = reason
  }

  // `tpos`, `tpos/cam` and `tpos/client` may each hold a build of this class, so `instanceof` goes by a brand.
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && brand in value
  }
}

Object.defineProperties(CamError.prototype, {
  [brand]: { value: true },
  name: { value: 'CamError', writable: true, configurable: true },
})
