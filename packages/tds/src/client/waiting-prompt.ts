import { CamError } from '@tpos/cam'
import { type Form, setTimeout } from '@tpos/protocol'
import { stalePrompt, type WireTurn } from '../wire.js'
import { notify } from './request-queue.js'

/** What a terminal gets with the turn. */
export interface Turn {
  /** The prompt or, once `done`, the result. */
  readonly reply: unknown
  readonly messages: unknown[]
  readonly done: boolean
  /** The prompt's form, if it has one. Answer it with `{ action, values }`. */
  readonly form?: Form
  /** Present if the prompt is a question of the logon dialog. */
  readonly logon?: true
}

/** A conversation as the client knows it. */
class Talk {
  waiting: WireTurn | null = null
  /** A `begin` or `answer` has yet to return. */
  isBusy = false
}

/**
 * Knows which prompt waits, and which the application was last given. An answer is sent only if they are the same, so
 * that it cannot reach a question that its user has not seen.
 */
export class WaitingPrompt {
  onPending: ((turn: Turn | undefined) => void) | undefined
  readonly conversation = new Talk()
  /** While the logon dialog has a question, it hides the conversation. */
  readonly logon = new Talk()
  private given: string | undefined

  get isInLogon(): boolean {
    return this.logon.waiting !== null || this.logon.isBusy
  }

  private get current(): Talk {
    return this.isInLogon ? this.logon : this.conversation
  }

  /** Gives the application the turn that waits. */
  give(): Turn | undefined {
    const { waiting, isBusy } = this.current
    if (isBusy) return undefined
    this.given = waiting?.prompt
    return waiting ? turnOf(waiting, this.isInLogon) : undefined
  }

  /** Takes news from the server. */
  set(talk: Talk, turn: WireTurn | null): void {
    talk.waiting = turn?.prompt === undefined ? null : turn
    this.announce()
  }

  /** The line has ended in a logon dialog. What the conversation has is not known until a logon has succeeded. */
  logonLost(): void {
    this.logon.waiting = this.conversation.waiting = null
    if (!this.onPending || this.logon.isBusy || this.given === undefined) return
    this.given = undefined
    notify(this.onPending, undefined)
  }

  /** The prompt that a line of the user's is meant for, if any. Throws if the user has not seen the one that waits. */
  meant(): string | undefined {
    const { waiting, isBusy } = this.current
    if (isBusy) throw lacksTurn()
    if (waiting?.prompt === this.given) return this.given
    if (waiting)
      throw new CamError(
        'SEND_VIOLATION',
        "the question that waits is not the one that was last shown. Show the terminal's `pending`, or give `connect` an `onPending`.",
      )
    this.given = undefined
    throw stalePrompt()
  }

  /** For a break: forgets the conversation's prompt, and gives its name. */
  giveUp(): string | undefined {
    const prompt = this.isInLogon ? undefined : this.conversation.waiting?.prompt
    if (prompt === undefined) return undefined
    this.conversation.waiting = null
    this.given = undefined
    return prompt
  }

  /** Gives up the turn until `send` has returned it. */
  async exchange(talk: Talk, send: () => Promise<WireTurn>): Promise<Turn> {
    if (talk.isBusy) throw lacksTurn()
    talk.isBusy = true
    try {
      const turn = await send()
      this.given = turn.prompt
      return turnOf(turn, talk === this.logon)
    } catch (error) {
      if (talk === this.current && !talk.waiting) this.given = undefined
      throw error
    } finally {
      talk.isBusy = false
      // The caller must get its own outcome before any later turn, or it would show the older of the two.
      if (this.hasNews) setTimeout(() => this.announce(), 0)
    }
  }

  private get hasNews(): boolean {
    const { waiting, isBusy } = this.current
    return this.onPending !== undefined && !isBusy && waiting?.prompt !== this.given
  }

  private announce(): void {
    if (this.hasNews) notify(this.onPending, this.give())
  }
}

function turnOf({ reply, messages, prompt, form }: WireTurn, isLogon: boolean): Turn {
  const done = prompt === undefined
  return { reply, messages, done, ...(form && { form }), ...(isLogon && !done && { logon: true }) }
}

function lacksTurn(): CamError {
  return new CamError(
    'SEND_VIOLATION',
    'the terminal does not have the turn. Await the last `begin`, `answer` or `enter` first.',
  )
}
