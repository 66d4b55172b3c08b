import { type Dialog, type Executive, hasEnded } from '@tpos/executive'
import { Batcher, type Conversation } from '@tpos/store'

/** A `begin` or an `answer` that is running on this node. */
export interface RunningTurn {
  readonly dialog: Dialog
  /** The prompt that the turn answers, or is to replace. */
  readonly prompt: string | undefined
  readonly controller: AbortController
}

/** The row of a conversation that is at a `tx.next` step has no keyword, and its `prompt` is the id of the job. */
export const isQuestion = (row: Conversation | undefined): row is Conversation => Boolean(row?.keyword)

/**
 * The conversations, each under the name of its user and terminal, whichever client has that name. Only a turn that is
 * running is kept in memory.
 */
export class Conversations {
  private readonly turns = new Map<string, RunningTurn>()
  private readonly reads = new Batcher<string, Conversation | undefined>((terminals) =>
    this.engine.config.store.conversations(terminals),
  )

  constructor(
    private readonly engine: Executive,
    private readonly onChange: (terminal: string) => void,
  ) {}

  /**
   * If another executive has locked the default store, no conversation is found. That is no reason to refuse a
   * terminal, which may never need the store.
   */
  row(terminal: string): Promise<Conversation | undefined> {
    return this.reads
      .get(terminal)
      .catch((error) => (error.code === 'STORE_LOCKED' ? undefined : Promise.reject(error)))
  }

  /** The question that waits for an answer. */
  async get(terminal: string): Promise<Conversation | undefined> {
    const row = await this.row(terminal)
    return isQuestion(row) && !this.isInHand(terminal, row.prompt) ? row : undefined
  }

  /** Whether a running turn, which an earlier logon may have left, is about to answer or replace the prompt. */
  isInHand(terminal: string, prompt: string): boolean {
    const turn = this.turns.get(terminal)
    return turn?.prompt === prompt && !turn.controller.signal.aborted
  }

  started(turn: RunningTurn): void {
    this.turns.set(turn.dialog.terminal, turn)
  }

  ended(turn: RunningTurn): void {
    const { terminal } = turn.dialog
    if (this.turns.get(terminal) === turn) this.turns.delete(terminal)
    this.onChange(terminal)
  }

  /**
   * Keeps a running `begin` from asking. Says whether a change of the turn's may be on its way to the store already. A
   * running `answer` needs no such care, since the store refuses it once its prompt has gone.
   */
  abandonTurn(terminal: string): boolean {
    const dialog = this.turns.get(terminal)?.dialog
    if (dialog && dialog.answers === undefined) dialog.isAbandoned = true
    return dialog?.hasChange ?? false
  }

  /** Gives up a terminal's conversation. With `prompt`, does so only if that prompt is still the one that waits. */
  async drop(terminal: string, prompt?: string): Promise<void> {
    const isChanging = prompt === undefined && this.abandonTurn(terminal)
    if (!isChanging && !(await this.row(terminal))) return
    await this.engine.commits.get({ dialog: { terminal, answers: prompt } })
    this.onChange(terminal)
  }

  /** For a break: cancels the conversation's running turn or step, whichever logon started it. */
  async interrupt(terminal: string): Promise<void> {
    const { jobVerbs } = this.engine
    this.turns.get(terminal)?.controller.abort()
    // A store that is down runs no step, and must not keep a break from cancelling calls.
    const row = await this.row(terminal).catch(() => undefined)
    if (row?.keyword !== '') return
    const job = await jobVerbs.find(row.prompt)
    if (job && !hasEnded(job)) await jobVerbs.cancel(job.id)
    await this.drop(terminal, row.prompt)
  }
}
