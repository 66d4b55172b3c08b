import { CamError, type Session, withoutNulls } from '@tpos/cam'
import { LOGON_DIALOG } from '@tpos/executive'
import {
  borrow,
  checks,
  clearTimeout,
  MAX_TIMER_MS,
  readTraceContext,
  setTimeout,
  TposError,
  toText,
} from '@tpos/protocol'
import { readAnswer } from './answers.js'
import type { ExternalUser, GuardedExecutive } from './guarded-executive.js'
import { type LogonAccepted, logonIncomplete, type Reply, type Request, stalePrompt, type WireTurn } from './wire.js'

const CLOSE_MS = 1000

/** What `$LOGON`, or a keyword that it has named, has given. */
export interface LogonTurn extends WireTurn {
  /** Present with a question. It stays on the server. */
  readonly next?: { readonly keyword: string; readonly state: string }
}

type Answer = Request & { readonly traceparent?: unknown; readonly tracestate?: unknown }

const shown = ({ next: _, ...turn }: LogonTurn): WireTurn => turn

/**
 * Holds the line of a client that `$LOGON` has asked a question. Meanwhile the client has no `ServedTerminal`, so no
 * request of its can reach anything else. The dialog lives in memory, and ends with its line.
 */
export class LogonDialog {
  private readonly ending = new AbortController()
  /** The number of the answer that has yet to get its reply. */
  private open: number | undefined

  constructor(
    private readonly guarded: GuardedExecutive,
    private readonly who: ExternalUser,
    private readonly session: Session,
  ) {}

  /** Gives the first turn that asks nothing. Rejects if the logon must be refused, or the client has left. */
  async hold(first: LogonTurn): Promise<LogonTurn> {
    const { logonTimeout, maxLogonTurns } = this.guarded.engine.config.terminals
    const late = (): void => this.end(new CamError('FORBIDDEN', `the logon dialog took more than ${logonTimeout} ms.`))
    const timer = logonTimeout <= MAX_TIMER_MS ? setTimeout(late, logonTimeout).unref() : undefined
    let question = first
    try {
      this.send({ pending: shown(question), logon: true })
      for (let turns = 1; ; turns++) {
        const request = await this.nextAnswer(question)
        this.open = request.n
        const outcome = await this.run(question, request)
        this.checkNotEnded()
        if (!(outcome instanceof TposError) && !outcome.next) return outcome
        if (turns === maxLogonTurns)
          throw new CamError('FORBIDDEN', `the logon dialog did not end within ${maxLogonTurns} answers.`)
        this.open = undefined
        if (outcome instanceof TposError) this.fail(request, outcome, question)
        else {
          question = outcome
          this.send({ n: request.n, result: shown(question) })
        }
      }
    } catch (error) {
      this.checkNotEnded()
      throw error
    } finally {
      clearTimeout(timer)
    }
  }

  end(why: CamError): void {
    this.ending.abort(why)
  }

  checkNotEnded(): void {
    this.ending.signal.throwIfAborted()
  }

  /** Sends the reply to the last answer, and hands the line over. Throws if the line has been lost. */
  admit(last: LogonTurn, accepted: LogonAccepted): Session {
    this.send({ n: this.open as number, result: last, accepted })
    return this.session
  }

  async refuse({ name, code, message }: CamError): Promise<void> {
    const { session } = this
    const farewell = this.guarded.engine.closing.closesAt === undefined ? 'cancelled' : 'closing'
    try {
      const error = { name, code, message }
      if (this.open !== undefined) this.send({ n: this.open, error })
      this.send({ farewell, error })
      await session.close({ timeout: CLOSE_MS })
    } catch {
      session.abort()
    }
  }

  /** Reads up to an answer to the question, and refuses every other request. */
  private async nextAnswer(question: LogonTurn): Promise<Answer> {
    const left = (): CamError => new CamError('SESSION_CLOSED', 'the terminal left its logon dialog.')
    for (;;) {
      // The message of an error in parsing quotes the record, which may hold a password.
      const message = await this.session.receive({ signal: this.ending.signal }).catch(() => Promise.reject(left()))
      if (message.type === 'close-request' || (message.type === 'data' && message.end === 'session')) throw left()
      const request: Answer = withoutNulls(Object(message.type === 'data' ? message.value : undefined))
      if (checks.integer(0).read(request.n) === undefined) continue
      // A resent request may have run on an earlier line, so an error for it could be false.
      if (request.again) throw new CamError('FORBIDDEN', 'a request was sent again before the logon dialog had ended.')
      if (request.verb === 'answer' && request.prompt === question.prompt) return request
      if (request.verb === 'bye') {
        this.send({ n: request.n })
        throw left()
      }
      this.fail(request, request.verb === 'answer' ? stalePrompt() : logonIncomplete(), question)
    }
  }

  /** Gives the next turn, or the error of an answer that may be given again. */
  private async run({ form, next }: LogonTurn, request: Answer): Promise<LogonTurn | TposError> {
    const { keyword, state } = next as NonNullable<LogonTurn['next']>
    try {
      const { input, secrets } = readAnswer(form, request.input)
      const options = {
        dialog: { terminal: LOGON_DIALOG, state },
        secrets,
        signal: this.ending.signal,
        trace: readTraceContext(request.traceparent, request.tracestate),
      }
      return (await this.guarded.call(this.who, keyword, input, options, 'keyword')) as LogonTurn
    } catch (error) {
      if (error instanceof TposError && error.code === 'INVALID_INPUT' && !error.committedSteps) return error
      throw error
    }
  }

  private fail({ n }: Request, error: Error, question: LogonTurn): void {
    this.send({ n, error: this.guarded.toWireError(error, this.who), pending: shown(question) })
  }

  private send(reply: Reply): void {
    if (!this.session.trySendText(toText(borrow(reply, 'a turn', Infinity))))
      throw new CamError('SESSION_CLOSED', 'the terminal does not read its replies.')
  }
}
