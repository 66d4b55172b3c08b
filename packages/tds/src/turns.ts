import { CamError } from '@tpos/cam'
import type { CheckedCallOptions, Dialog } from '@tpos/executive'
import { type Encoded, TposError } from '@tpos/protocol'
import type { Conversation } from '@tpos/store'
import { readAnswer } from './answers.js'
import { type Conversations, isQuestion } from './conversations.js'
import type { ExternalUser, GuardedExecutive } from './guarded-executive.js'
import type { Resend } from './resends.js'
import { stalePrompt } from './wire.js'

interface TurnsOwner {
  readonly who: ExternalUser
  readonly conversation: string
  readonly hasLine: boolean
}

interface TurnRequest {
  readonly verb: 'begin' | 'answer'
  readonly keyword: string | undefined
  readonly input: unknown
  readonly prompt: string | undefined
  readonly options: CheckedCallOptions
  readonly controller: AbortController
  readonly resend: Resend | undefined
}

/** Runs one client's `begin` and `answer` requests, one at a time. */
export class Turns {
  isRunning = false
  /** The keyword that the latest answer went to. */
  answered: string | undefined

  constructor(
    private readonly guarded: GuardedExecutive,
    private readonly conversations: Conversations,
    private readonly owner: TurnsOwner,
  ) {}

  async take(request: TurnRequest): Promise<Encoded> {
    const { verb, resend } = request
    const { who, conversation: terminal } = this.owner
    if (this.isRunning)
      throw new CamError(
        'SEND_VIOLATION',
        'the terminal does not have the turn: its last `begin` or `answer` has not returned.',
      )
    this.isRunning = true
    try {
      const row = await this.conversations.row(terminal)
      const question = verb === 'answer' && isQuestion(row) ? row : undefined
      this.answered = question?.keyword
      const earlier = await resend?.earlier(question?.keyword ?? request.keyword ?? '')
      if (earlier !== undefined) return earlier
      return await (verb === 'begin'
        ? this.begin(who, terminal, row, request)
        : this.answer(who, terminal, question, request))
    } catch (error) {
      const late = await resend
        ?.failed(error)
        .catch((thrown) => (thrown === error ? undefined : Promise.reject(thrown)))
      if (late !== undefined) return late
      await this.dropIfEnded(terminal, request, error)
      throw error
    } finally {
      this.isRunning = false
    }
  }

  private begin(
    who: ExternalUser,
    terminal: string,
    row: Conversation | undefined,
    request: TurnRequest,
  ): Promise<Encoded> {
    const { owner } = this
    const isChanging = this.conversations.abandonTurn(terminal)
    const isCluster = this.guarded.engine.config.store.cluster !== undefined
    const dialog: Dialog = {
      terminal,
      replaces: isChanging || row !== undefined || request.prompt !== undefined,
      // Once the line is lost, the user may be at another node, whose conversation must not be overwritten.
      get expects() {
        return isCluster && !owner.hasLine ? (row?.prompt ?? '') : undefined
      },
    }
    return this.run(dialog, row, request, (options) =>
      this.guarded.call(who, request.keyword ?? '', request.input, options),
    )
  }

  private answer(
    who: ExternalUser,
    terminal: string,
    question: Conversation | undefined,
    request: TurnRequest,
  ): Promise<Encoded> {
    if (!question || question.prompt !== request.prompt) throw stalePrompt()
    const { prompt, keyword, state, turn } = question
    if (this.conversations.isInHand(terminal, prompt))
      throw new CamError(
        'SEND_VIOLATION',
        'the terminal does not have the turn: an earlier logon has left one running.',
      )
    const { input, secrets } = readAnswer(JSON.parse(turn).form, request.input)
    return this.run({ terminal, answers: prompt, state }, question, request, (options) =>
      this.guarded.call(who, keyword, input, { ...options, secrets }, 'keyword'),
    )
  }

  private async run(
    dialog: Dialog,
    row: Conversation | undefined,
    { options, controller }: TurnRequest,
    call: (options: CheckedCallOptions) => Promise<unknown>,
  ): Promise<Encoded> {
    const turn = { dialog, prompt: row?.prompt, controller }
    this.conversations.started(turn)
    try {
      return (await call({ ...options, dialog })) as Encoded
    } finally {
      this.conversations.ended(turn)
    }
  }

  /** An abort ends a conversation, and so does the cancellation of a later step. A failed step may yet be retried. */
  private async dropIfEnded(terminal: string, { verb, prompt, options }: TurnRequest, error: unknown): Promise<void> {
    if (!(error instanceof TposError)) return
    if (!error.committedSteps) {
      if (verb === 'answer' && error.code === 'ABORTED') await this.conversations.drop(terminal, prompt)
    } else if (error.code === 'ABORTED' || error.code === 'CANCELLED')
      // No terminal sees the row of a step, so a failure to delete the row must not hide the step's own error.
      await this.conversations.drop(terminal, options.numbered?.id).catch(() => {})
  }
}
