/** A conversation that waits for its terminal's answer. Values are in their stored form. */
export interface Conversation {
  /** Names this prompt, so that an answer to an earlier one can be told. */
  readonly prompt: string
  /** `''` while the conversation is at a `tx.next` step. The row is then no prompt, and `prompt` is the id of the job. */
  readonly keyword: string
  readonly state: string
  /** What the terminal was shown. */
  readonly turn: string
}

/** What a unit does to a terminal's conversation: it goes on with `asks`, or else ends. */
export interface DialogChange {
  readonly terminal: string
  /** The unit is refused unless this is still the prompt. */
  readonly answers?: string | undefined
  readonly asks?: (Conversation & { readonly expiryMs: number }) | undefined
}

/** A conversation without its values: a prompt that waits, or a job that is at one of its steps. */
export interface KeptConversation {
  readonly terminal: string
  /** The keyword that takes the answer, or that of the step. */
  readonly keyword: string
  /** Of a prompt, in milliseconds since 1970. */
  readonly expiresAt?: number | undefined
  /** Of a step: the id of its job. */
  readonly job?: string | undefined
}

/** The terminals whose names lie strictly between two texts, by their UTF-8 bytes. */
export interface TerminalRange {
  readonly after: string
  readonly before: string
  readonly limit: number
}

export interface NewLetter {
  readonly mailbox: string
  readonly value: string
  /** If its mailbox would hold more than `maxWaiting`, the unit is refused. */
  readonly bounds?: { readonly maxWaiting: number; readonly expiryMs: number } | undefined
}

export interface Letter {
  /** Rises in order of commit, and is never used again. */
  readonly seq: number
  readonly value: string
}

/** The letter that takes a page past this is its last. */
export const MAX_LETTERS_BYTES = 4 * 2 ** 20
