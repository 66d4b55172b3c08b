// What the master sees of a conversation: never its prompt, its state or an answer.

/** The conversation of one user's terminal name. */
export interface ConversationView {
  /** For `cancelConversation`. It stands for the user and the terminal's name, and is the same on every node. */
  id: string
  /** The verified user or, without `authenticate`, the name that the client has claimed. */
  user: string | undefined
  terminal: string | undefined
  /** An `asking` conversation has a prompt to answer, and a `running` one is at a `tx.next` step. */
  state: 'asking' | 'running'
  /** The keyword that takes the answer, or that of the step. */
  keyword: string
  /** While it is `asking`, in milliseconds since 1970. */
  expiresAt: number | undefined
  /** While it is `running`: the id of its job. */
  job: string | undefined
  /** Whether its terminal has a line to this executive. It may have one to another node. */
  connected: boolean
}

export interface ConversationsOptions {
  user?: string | undefined
  /** Default 100, and at most 1,000. */
  limit?: number | undefined
  /** The `next` of the page before. */
  after?: string | undefined
}

export interface ConversationPage {
  items: ConversationView[]
  /** Absent on the last page. */
  next: string | undefined
}
