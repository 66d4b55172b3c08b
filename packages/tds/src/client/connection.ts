// A terminal's connection to its server, which lasts through lost lines.
import {
  CamError,
  type Credentials,
  initiate,
  type Line,
  MAX_MESSAGE_BYTES,
  readProposal,
  type Session,
} from '@tpos/cam'
import { TposError } from '@tpos/protocol'
import {
  type Farewell,
  type Logon,
  type LogonAccepted,
  type Reply,
  type Request,
  TERMINAL_MAILBOX,
  WINDOW,
  type WireTurn,
} from '../wire.js'
import { type Listeners, RequestQueue } from './request-queue.js'

export interface ConnectionSettings extends Credentials {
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
  /** Absent between lines. */
  session: Session | undefined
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
    private readonly onPending: (turn: WireTurn | null) => void,
    private readonly onEnd: (why: Error) => void,
  ) {}

  async logOn(signal = this.settings.signal, timeout = this.settings.timeout): Promise<void> {
    const { dial, user, password, token, terminal, force } = this.settings
    const { client, place } = this
    const sent = this.requests.highestSent
    const option: Logon = { client, terminal, force: place === undefined ? force : undefined, place, sent }
    const opening = { mailbox: TERMINAL_MAILBOX, path: readProposal(PATH, 'connect'), user, password, token, option }
    const session = await initiate(dial, opening, { signal, timeout })
    try {
      const first = await session.receive({ signal, timeout: timeout ?? ATTEMPT_MS })
      this.onPending(Object(first).value?.pending ?? null)
    } catch (error) {
      session.abort()
      throw error
    }
    const accepted = session.option as LogonAccepted
    this.place = accepted.place
    session.isTrusted = true
    this.session = session.on('readable', () => this.read(session)).on('close', (error) => this.lost(session, error))
    this.requests.resume(accepted.maxCalls, session.path.maxSend)
    this.read(session)
  }

  request(fields: Omit<Request, 'n'>, listeners: Listeners = {}): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended
      this.requests.add(fields, listeners, resolve, reject)
      if (!this.session) void this.reconnect()
    })
  }

  /** Ends the connection for good. Resolves once the server has freed the terminal's name. */
  async close(why: Error): Promise<void> {
    const { session } = this
    if (this.ended) return
    this.requests.acknowledge()
    this.session = undefined
    this.ended = why
    this.stopping.abort()
    this.wake?.()
    this.requests.abandon(why)
    this.onEnd(why)
    await session?.close({ timeout: CLOSE_MS }).catch(() => session.abort())
  }

  private read(session: Session): void {
    try {
      while (session === this.session) {
        const message = session.tryReceive()
        if (!message) break
        if (message.type === 'data' && message.value !== undefined) this.take(message.value as Reply, session)
        if (message.type === 'close-request' || (message.type === 'data' && message.end === 'session'))
          this.onFarewell(session, 'closing')
      }
    } catch (error) {
      session.abort()
      this.lost(session, error as Error)
    }
    this.requests.afterReplies()
  }

  private take(reply: Reply, session: Session): void {
    if (reply.pending !== undefined) this.onPending(reply.pending)
    if (reply.farewell) this.onFarewell(session, reply.farewell)
    this.requests.take(reply)
  }

  private onFarewell(session: Session, farewell: Farewell): void {
    if (session !== this.session) return
    if (farewell === 'forced') {
      void this.close(
        new CamError('DUPLICATE_USER', 'another logon of this user and terminal has forced this one out.'),
      )
      return
    }
    if (farewell === 'cancelled') {
      void this.close(new CamError('FORBIDDEN', 'the master has put this terminal out.'))
      return
    }
    this.session = undefined
    session.close({ timeout: CLOSE_MS }).catch(() => session.abort())
    // A line that the server ended as idle is not made again until the next request.
    if (farewell === 'closing') this.retry(new TposError('CLOSED', 'the server has closed.'))
    else if (this.requests.isBusy) void this.reconnect()
  }

  private lost(session: Session, error: Error | undefined): void {
    if (session !== this.session) return
    this.session = undefined
    this.retry(error ?? new CamError('SESSION_CLOSED', 'the server has closed the session.'))
  }

  private retry(why: Error): void {
    if (this.settings.reconnect > 0) void this.reconnect()
    else void this.close(why)
  }

  private async reconnect(): Promise<void> {
    if (this.isReconnecting) return
    this.isReconnecting = true
    const until = Date.now() + this.settings.reconnect
    for (let waitMs = FIRST_RETRY_MS; !this.ended && !this.session; waitMs = Math.min(2 * waitMs, MAX_RETRY_MS)) {
      try {
        await this.logOn(this.stopping.signal, ATTEMPT_MS)
      } catch (error) {
        if (!TRANSIENT_CODES.includes((error as CamError).code)) await this.close(error as Error)
        else if (Date.now() >= until) {
          this.requests.abandon(error as Error)
          break
        }
      }
      if (!this.ended && !this.session) await this.pause(waitMs * (0.5 + Math.random()))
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
