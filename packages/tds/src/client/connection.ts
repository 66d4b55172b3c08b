// A terminal's connection to its server, which lasts through lost lines.
import { CamError, initiate, type Line, MAX_MESSAGE_BYTES, readProposal, type Session } from '@tpos/cam'
import { clearTimeout, setTimeout, TposError } from '@tpos/protocol'
import {
  type Logon,
  type LogonAccepted,
  logonIncomplete,
  type Reply,
  type Request,
  TERMINAL_MAILBOX,
  WINDOW,
  type WireTurn,
} from '../wire.js'
import { freshCredentials, type TerminalCredentials } from './credentials.js'
import { LogonAnswers } from './logon-answers.js'
import { type Listeners, RequestQueue } from './request-queue.js'
import { errorFromWire } from './request-text.js'
import type { WaitingPrompt } from './waiting-prompt.js'

export interface ConnectionSettings extends TerminalCredentials {
  dial(): Line
  readonly terminal?: string | undefined
  readonly force?: boolean | undefined
  /** How long to keep trying after a line is lost. */
  readonly reconnect: number
  readonly signal?: AbortSignal | undefined
  readonly timeout?: number | undefined
}

const FIRST_RETRY_MS = 50
const MAX_RETRY_MS = 2000
const ATTEMPT_MS = 10_000
const CLOSE_MS = 5000
/** After an error with one of these codes, another try might succeed. */
export const TRANSIENT_CODES = ['NODE_UNREACHABLE', 'MAILBOX_DISABLED', 'MAILBOX_FULL', 'TIMEOUT', 'SESSION_ABORTED']
const PATH = { mode: 'simultaneous', code: 'value', window: WINDOW, maxReceive: MAX_MESSAGE_BYTES }

/** Logs on, reads the server's records, and logs on again whenever the line is lost. */
export class Connection {
  /** Set once the connection has ended for good, to the reason. */
  ended: Error | undefined
  /** The line that takes requests. Absent between lines, and during a logon dialog. */
  session: Session | undefined
  /** Present during a logon dialog. */
  dialog: LogonAnswers | undefined
  private line: Session | undefined
  readonly requests: RequestQueue = new RequestQueue(this)
  private readonly client = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('')
  private place: string | undefined
  private isReconnecting = false
  private readonly stopping = new AbortController()
  private wake: (() => void) | undefined

  constructor(
    private readonly settings: ConnectionSettings,
    private readonly prompts: WaitingPrompt,
    private readonly onEnd: (why: Error) => void,
  ) {}

  /** Whether the first logon is still in its dialog. */
  get isOutside(): boolean {
    return this.place === undefined
  }

  /** Resolves once the server has let the terminal in, or has asked the first question of its logon dialog. */
  async logOn(signal = this.settings.signal, timeout = this.settings.timeout): Promise<void> {
    const { dial, terminal, force } = this.settings
    const { client, place, prompts } = this
    const credentials = await freshCredentials(this.settings, { signal, timeout })
    const sent = this.requests.highestSent
    const option: Logon = { client, terminal, force: place === undefined ? force : undefined, place, sent }
    const opening = { mailbox: TERMINAL_MAILBOX, path: readProposal(PATH, 'connect'), ...credentials, option }
    const session = await initiate(dial, opening, { signal, timeout })
    let greeting: Reply
    try {
      greeting = Object(Object(await session.receive({ signal, timeout: timeout ?? ATTEMPT_MS })).value)
      if (this.ended) throw this.ended
    } catch (error) {
      session.abort()
      throw error
    }
    session.isTrusted = true
    this.line = session.on('readable', () => this.read(session)).on('close', (error) => this.lost(session, error))
    if (greeting.logon) {
      const onQuestion = (turn: WireTurn | null): void => prompts.set(prompts.logon, turn)
      this.dialog = new LogonAnswers(session, onQuestion)
      onQuestion(greeting.pending ?? null)
    } else this.enter(session, session.option as LogonAccepted, greeting)
    this.read(session)
  }

  request(fields: Omit<Request, 'n'>, listeners: Listeners = {}): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended
      if (this.isOutside) throw logonIncomplete()
      this.requests.add(fields, listeners, resolve, reject)
      if (!this.line) void this.reconnect()
    })
  }

  /** Ends the connection for good. Resolves once the server has freed the terminal's name. */
  async close(why: Error): Promise<void> {
    const { line } = this
    if (this.ended) return
    this.requests.acknowledge()
    this.ended = why
    this.forgetLine(why)
    this.stopping.abort()
    this.wake?.()
    this.requests.abandon(why)
    this.onEnd(why)
    await line?.close({ timeout: CLOSE_MS }).catch(() => line.abort())
  }

  private enter(session: Session, accepted: LogonAccepted, { pending = null }: Reply): void {
    const { prompts, dialog } = this
    this.place = accepted.place
    this.session = session
    this.dialog = undefined
    this.requests.resume(accepted, session.path.maxSend)
    prompts.logon.waiting = null
    prompts.set(prompts.conversation, pending)
    dialog?.greeted()
  }

  private forgetLine(why: Error): void {
    const { dialog } = this
    this.line = this.session = this.dialog = undefined
    if (!dialog) return
    dialog.end(why)
    this.prompts.logonLost()
  }

  private read(session: Session): void {
    try {
      while (session === this.line) {
        const message = session.tryReceive()
        if (!message) break
        if (message.type === 'data' && message.value !== undefined) this.take(message.value as Reply, session)
        if (message.type === 'close-request' || (message.type === 'data' && message.end === 'session'))
          this.onFarewell(session, { farewell: 'closing' })
      }
    } catch (error) {
      session.abort()
      this.lost(session, error as Error)
    }
    this.requests.afterReplies()
  }

  private take(reply: Reply, session: Session): void {
    const { dialog, prompts } = this
    if (reply.farewell) this.onFarewell(session, reply)
    else if (dialog?.accepted) this.enter(session, dialog.accepted, reply)
    else if (dialog) dialog.take(reply)
    else {
      if (reply.pending !== undefined) prompts.set(prompts.conversation, reply.pending)
      this.requests.take(reply)
    }
  }

  private onFarewell(session: Session, { farewell, error }: Reply): void {
    if (session !== this.line) return
    if (farewell === 'forced') {
      void this.close(
        new CamError('DUPLICATE_USER', 'another logon of this user and terminal has forced this one out.'),
      )
      return
    }
    if (farewell === 'cancelled') {
      void this.close(
        error
          ? errorFromWire(error)
          : new CamError('FORBIDDEN', 'the master (an operator) has disconnected this terminal.'),
      )
      return
    }
    const closed = new TposError('CLOSED', 'the server has closed.')
    this.forgetLine(closed)
    session.close({ timeout: CLOSE_MS }).catch(() => session.abort())
    // A line that the server ended as idle is not made again until the next request.
    if (farewell === 'closing') this.retry(closed)
    else if (this.requests.isBusy) void this.reconnect()
  }

  private lost(session: Session, error: Error | undefined): void {
    if (session !== this.line) return
    const why = error ?? new CamError('SESSION_CLOSED', 'the server has closed the session.')
    this.forgetLine(why)
    this.retry(why)
  }

  private retry(why: Error): void {
    if (this.settings.reconnect > 0) void this.reconnect()
    else void this.close(why)
  }

  private async reconnect(): Promise<void> {
    if (this.isReconnecting) return
    this.isReconnecting = true
    const until = Date.now() + this.settings.reconnect
    for (let waitMs = FIRST_RETRY_MS; !this.ended && !this.line; waitMs = Math.min(2 * waitMs, MAX_RETRY_MS)) {
      try {
        await this.logOn(this.stopping.signal, ATTEMPT_MS)
      } catch (error) {
        const isLate = Date.now() >= until
        // A terminal that has never been let in can make no request that would try again.
        if (!TRANSIENT_CODES.includes((error as CamError).code) || (isLate && this.isOutside))
          await this.close(error as Error)
        else if (isLate) {
          this.requests.abandon(error as Error)
          break
        }
      }
      if (!this.ended && !this.line) await this.pause(waitMs * (0.5 + Math.random()))
    }
    this.isReconnecting = false
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms)
      this.wake = (): void => {
        clearTimeout(timer)
        resolve()
      }
    })
  }
}
