// The client's side of the logon dialog on one line.
import type { Session } from '@tpos/cam'
import { activeTraceContext } from '@tpos/protocol'
import type { LogonAccepted, Reply, WireTurn } from '../wire.js'
import { errorFromWire, writeRequest } from './request-text.js'

/**
 * Sends answers past the queue of requests, which waits until the dialog has ended. They have the number 0, which no
 * other request has, and are never sent again: a new line has a new dialog.
 */
export class LogonAnswers {
  /** Set by the reply that ends the dialog. */
  accepted: LogonAccepted | undefined
  private last: WireTurn | undefined
  private open: { resolve(turn: WireTurn): void; reject(error: unknown): void } | undefined

  constructor(
    private readonly session: Session,
    private readonly onQuestion: (turn: WireTurn) => void,
  ) {}

  answer(prompt: string, input: unknown): Promise<WireTurn> {
    return new Promise((resolve, reject) => {
      const text = writeRequest(
        { verb: 'answer', prompt, input, ...activeTraceContext() },
        0,
        this.session.path.maxSend,
      )
      this.open = { resolve, reject }
      // A send fails only when the line is lost, and `end` is then called.
      this.session.sendText(text).catch(() => {})
    })
  }

  take({ n, result, error, accepted }: Reply): void {
    if (n !== 0) return
    const turn = result as WireTurn
    if (error) this.open?.reject(errorFromWire(error))
    else if (accepted) Object.assign(this, { accepted, last: turn })
    else {
      this.onQuestion(turn)
      this.open?.resolve(turn)
    }
  }

  /** The last answer returns only now, when `pending` has the conversation that was kept. */
  greeted(): void {
    this.open?.resolve(this.last as WireTurn)
  }

  end(why: Error): void {
    this.open?.reject(why)
  }
}
