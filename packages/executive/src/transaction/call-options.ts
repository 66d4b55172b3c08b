// What a caller may say of a call, and the checks of those options.

import { type Checked, checkOptions, checks, type Duration, type Encoded, type TraceContext } from '@tpos/protocol'
import { SHARED_OPTIONS, WAIT_OPTIONS, withRoles } from '@tpos/queue'

export interface CallOptions {
  /** 0 to 100; higher goes first. Default: the keyword's. */
  priority?: number | undefined
  /** Becomes `tx.user`. */
  user?: string | undefined
  /** A tenant or a customer, for limits. Under the `fair` policy, groups take turns. Default: the user. */
  group?: string | undefined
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

const OPTIONS = {
  ...SHARED_OPTIONS,
  ...WAIT_OPTIONS,
  group: checks.storedName,
  timeout: checks.timeout,
  transfer: checks.when<unknown[]>('an array of buffers', Array.isArray),
  onMessage: checks.function<(message: unknown) => void>(),
}

/** A terminal's number for a request, which is stored as a job's id if the unit writes. */
export interface Numbered {
  readonly id: string
  /** The ids of earlier requests whose replies have arrived. */
  readonly forgets: readonly [from: string, to: string] | undefined
  /** The request is a resend, and may have started in an earlier life of this server or on another node. */
  readonly mayHaveRun?: boolean
}

/** Marks a transaction as part of a terminal's conversation. */
export interface Dialog {
  /** The terminal's name in the store. */
  readonly terminal: string
  /** The prompt that the transaction answers, and the state that was left with that prompt. */
  readonly answers?: string | undefined
  readonly state?: string | undefined
  /** The transaction takes the place of a conversation that waits. */
  readonly replaces?: boolean | undefined
  /** Unless this prompt is still in the store, the transaction is abandoned. `''` stands for no prompt. */
  readonly expects?: string | undefined
  /** Another conversation has taken this one's place. The transaction still commits, but its question is not kept. */
  isAbandoned?: boolean
  /** Set once a unit has ended with a change to the conversation. */
  hasChange?: boolean
}

/** The `terminal` of a logon dialog, whose questions are not stored. A turn has `next` in their place. */
export const LOGON_DIALOG = '$LOGON'

export interface CheckedCallOptions extends Checked<typeof OPTIONS> {
  readonly numbered?: Numbered | undefined
  readonly dialog?: Dialog | undefined
  readonly capped?: true | undefined
  readonly terminalName?: string | undefined
  /** The span that a remote caller has named, or the parent of a job's span. */
  readonly trace?: TraceContext | undefined
  /** The answers to a form's passwords, which are masked in the handlers' log lines and errors. */
  readonly secrets?: readonly string[] | undefined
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
