// What a terminal and its server say to each other, as records of one simultaneous session. `docs/wire.md` has the rules.

export const TERMINAL_MAILBOX = '$TERMINAL'
export const WINDOW = 1024

/** The `option` of the opening. */
export interface Logon {
  /** A secret that the client makes up, and keeps through every reconnection. */
  readonly client: string
  readonly terminal?: string | undefined
  readonly force?: boolean | undefined
  /** On a reconnection: the name that it was given, and the highest number that it has sent. */
  readonly place?: string | undefined
  readonly sent?: number | undefined
}

/** The `option` of the acceptance. */
export interface LogonAccepted {
  readonly place: string
  readonly maxCalls: number
}

export type Verb = 'call' | 'submit' | 'result' | 'begin' | 'answer' | 'break' | 'receive' | 'unread' | 'ack' | 'bye'

export interface Request {
  /** Counts up from 1 for a client. */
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
  /** It wants progress. */
  readonly progress?: true | undefined
  /** It may be cancelled by itself, and not only by a break. */
  readonly cancellable?: true | undefined
  /** It has been sent before, on a line that was lost. */
  readonly again?: true
}

export interface WireTurn {
  readonly reply: unknown
  readonly messages: unknown[]
  /** Absent once the conversation is done. */
  readonly prompt?: string
}

export interface WireError {
  readonly name: string
  readonly message: string
  readonly code?: string | number
  readonly isOurs?: true
  readonly issues?: unknown
  readonly id?: string
  readonly committedSteps?: number
}

export type Farewell = 'idle' | 'forced' | 'cancelled' | 'closing'

export interface Reply {
  readonly n?: number
  readonly result?: unknown
  readonly error?: WireError
  /** A message, with its place among those of the request. */
  readonly at?: number
  readonly message?: unknown
  /** In a list of one, which can hold `undefined`. */
  readonly progress?: [unknown]
  /** The prompt that waits: first on each line, after an error in a conversation, and when it changes otherwise. */
  readonly pending?: WireTurn | null
  /** Replies are piling up, so acknowledge this one at once. */
  readonly ack?: true
  readonly farewell?: Farewell
}
