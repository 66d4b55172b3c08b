import type { Executive } from '@tpos/executive'
import { Batcher, type Conversation } from '@tpos/store'

/** Reads and drops the conversations that wait in the store. No conversation is kept in memory. */
export class Conversations {
  private readonly reads = new Batcher<string, Conversation | undefined>((terminals) =>
    this.engine.config.store.conversations(terminals),
  )

  constructor(private readonly engine: Executive) {}

  /**
   * If another executive has locked the default store, no conversation is found. That is no reason to refuse a
   * terminal, which may never need the store.
   */
  get(terminal: string): Promise<Conversation | undefined> {
    return this.reads
      .get(terminal)
      .catch((error) => (error.code === 'STORE_LOCKED' ? undefined : Promise.reject(error)))
  }

  /** Gives up a terminal's conversation. With `prompt`, does so only if that prompt is still the one that waits. */
  async drop(terminal: string, prompt?: string): Promise<void> {
    if (await this.get(terminal)) await this.engine.commits.get({ dialog: { terminal, answers: prompt } })
  }
}
