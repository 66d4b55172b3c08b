// What a terminal and its server say to each other, as records of one simultaneous session. `docs/wire.md` has the rules.
import { CamError } from '@tpos/cam'
import type { Form } from '@tpos/protocol'

export const TERMINAL_MAILBOX = '$TERMINAL'
export const WINDOW = 1024

/** The `option` of the opening. */
export interface Logon {
  /** A secret that the client makes up, and keeps through every reconnection. */
  readonly client: string
  readonly terminal?: string | undefined
  readonly force?: boolean | undefined
  /**
   * On a reconnection: the `place` that the server gave the client, and the highest request number that the client has
   * sent.
   */
  readonly place?: string | undefined
  readonly sent?: number | undefined
}

/** The `option` of the acceptance. */
export interface LogonAccepted {
  readonly place: string
  readonly maxCalls: number
  /** The server takes `traceparent` and `tracestate` in a request. A server without this would refuse them. */
  readonly traces?: true
}

export type Verb = 'call' | 'submit' | 'result' | 'begin' | 'answer' | 'break' | 'receive' | 'unread' | 'ack' | 'bye'

export interface Request {
  /** The request's number. Each client counts up from 1. */
  readonly n: number
  readonly verb: Verb
  readonly keyword?: string
  readonly input?: unknown
  readonly key?: string | undefined
  readonly priority?: number | undefined
  readonly timeout?: number | undefined
  readonly delay?: number | undefined
  /** The prompt that is answered, or given up. */
  readonly prompt?: string | undefined
  readonly id?: string
  /** The client wants the handler's progress reports. */
  readonly progress?: true | undefined
  /** The request may be cancelled on its own, and not only by a break. */
  readonly cancellable?: true | undefined
  /** The request has been sent before, on a line that was lost. */
  readonly again?: true
}

export interface WireTurn {
  readonly reply: unknown
  readonly messages: unknown[]
  /** Absent once the conversation is done. */
  readonly prompt?: string
  readonly form?: Form
}

export interface WireError {
  readonly name: string
  readonly message: string
  readonly code?: string | number
  readonly isOurs?: true
  readonly issues?: unknown
  readonly id?: string
  readonly committedSteps?: number
  /** The number of the transaction that failed, which the server's log has as `tx`. */
  readonly transaction?: number
}

/** Why the server is ending the line. */
export type Farewell = 'idle' | 'forced' | 'cancelled' | 'closing'

export interface Reply {
  readonly n?: number
  readonly result?: unknown
  readonly error?: WireError
  /** The position of `message` among the request's messages. */
  readonly at?: number
  readonly message?: unknown
  /** A progress report, wrapped in a list so that the report can be `undefined`. */
  readonly progress?: [unknown]
  /**
   * The prompt that waits. Sent first on each line, after an error in a conversation, and whenever something other than
   * this terminal changes the prompt.
   */
  readonly pending?: WireTurn | null
  /** Replies are piling up on the server, so the client should acknowledge this reply at once. */
  readonly ack?: true
  /** With `error`, if a logon dialog has ended in a refusal. */
  readonly farewell?: Farewell
  /** In the first record of a line: `pending` is a question of the logon dialog. */
  readonly logon?: true
  /** In the reply that ends the logon dialog. It takes the place of the acceptance's `option`. */
  readonly accepted?: LogonAccepted
}

export function stalePrompt(): CamError {
  return new CamError(
    'SEND_VIOLATION',
    'that prompt no longer waits: it has been answered, given up or cancelled by the master (an operator), or has expired.',
  )
}

export function logonIncomplete(): CamError {
  return new CamError('FORBIDDEN', "the logon is not complete. Answer the terminal's `pending` question first.")
}
