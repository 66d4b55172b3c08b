export interface PendingNewsNeeds {
  /** The turn that waits for the terminal's answer, as JSON text. */
  read(): Promise<string>
  /** A running `begin` or `answer` tells the client of the conversation in its own reply. */
  isConversing(): boolean
  send(record: string): void
}

/** Keeps the client at the end of one line told of the prompt that waits. */
export class PendingNews {
  /**
   * A client takes the first record on a line for the greeting, whatever the record says. So news and farewells must
   * wait for the greeting.
   */
  hasGreeted = false
  /** The conversation has changed since the greeting's read began. */
  private hasMissed = false
  /** The turn that the client was last sent. */
  private told: string | undefined
  /** Rises with each read, so that the outcome of a read that has been overtaken is not sent. */
  private serial = 0

  constructor(private readonly needs: PendingNewsNeeds) {}

  async greet(): Promise<void> {
    this.tell(await this.needs.read())
    this.hasGreeted = true
    if (this.hasMissed) this.changed()
  }

  changed(): void {
    const serial = ++this.serial
    this.hasMissed = !this.hasGreeted
    if (this.hasMissed || this.needs.isConversing()) return
    const onRead = (turn: string): void => {
      if (serial === this.serial && !this.needs.isConversing() && turn !== this.told) this.tell(turn)
    }
    // If the store is down the client keeps a stale prompt, whose answer will be refused.
    this.needs.read().then(onRead, () => {})
  }

  /** The reply to a `begin` or `answer` has been sent, with `turn` if that is known. The reply may be out of date already. */
  replied(turn?: string): void {
    this.told = turn
    this.changed()
  }

  private tell(turn: string): void {
    this.told = turn
    this.needs.send(`{"pending":${turn}}`)
  }
}
