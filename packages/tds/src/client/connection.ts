import {
  CamError,
  type Credentials,
  initiate,
  type Line,
  MAX_MESSAGE_BYTES,
  readProposal,
  type Session,
  writeValue,
} from '@tpos/cam'
import { ChurnMap, type ErrorCode, MAX_BIGINT_DIGITS, TposError } from '@tpos/protocol'
import {
  type Farewell,
  type Logon,
  type LogonAccepted,
  type Reply,
  type Request,
  TERMINAL_MAILBOX,
  WINDOW,
  type WireError,
  type WireTurn,
} from '../wire.js'

export interface ConnectionSettings extends Credentials {
  dial(): Line
  readonly terminal?: string | undefined
  readonly force?: boolean | undefined
  /** How long to keep trying after a line is lost. */
  readonly reconnect: number
  readonly signal?: AbortSignal | undefined
  readonly timeout?: number | undefined
}

export interface Listeners {
  readonly signal?: AbortSignal | undefined
  onMessage?(message: unknown): void
  onProgress?(value: unknown): void
}

interface OpenRequest {
  readonly n: number
  readonly text: string
  readonly verb: Request['verb']
  readonly listeners: Listeners
  resolve(result: unknown): void
  reject(error: unknown): void
  wasSent: boolean
  /** On the wall's clock, which runs on while the machine sleeps. */
  firstSentAt: number
  isCancelled: boolean
  messages: number
  onAbort: (() => void) | undefined
}

const MAX_QUEUED = 100_000
const HUGE_BIGINT = new RegExp(`"BigInt","value":"[-\\d]{${MAX_BIGINT_DIGITS + 1}}`)
const FIRST_RETRY_MS = 50
const MAX_RETRY_MS = 2000
const ATTEMPT_MS = 10_000
const CLOSE_MS = 5000
/** A server keeps the number of a request for a day. This leaves an hour for the resend to arrive. */
const RESEND_MS = 23 * 3_600_000
const VERBS_WITH_EFFECTS: Request['verb'][] = ['call', 'submit', 'begin', 'answer']
/** Replies are acknowledged after so many, or so soon. */
const ACKNOWLEDGE_EVERY = 64
const ACKNOWLEDGE_MS = 20
/** Another try might succeed after these. */
export const TRANSIENT_CODES = ['NODE_UNREACHABLE', 'MAILBOX_DISABLED', 'MAILBOX_FULL', 'TIMEOUT', 'SESSION_ABORTED']
const PATH = { mode: 'simultaneous', code: 'value', window: WINDOW, maxReceive: MAX_MESSAGE_BYTES }
const ignore = (): void => {}

function errorFromWire({ name, message, isOurs, ...fields }: WireError): Error {
  const { code } = fields
  if (name === 'CamError') return new CamError(code as 'SEND_VIOLATION', message)
  return Object.assign(
    isOurs ? new TposError(code as ErrorCode, message) : Object.assign(new Error(message), { name }),
    fields,
  )
}

/** A listener's own fault must not pass for the line's. */
export function notify(listener: ((value: unknown) => void) | undefined, value: unknown): void {
  try {
    listener?.(value)
  } catch (error) {
    console.error('tpos: a listener threw', error)
  }
}

/** Numbers a terminal's requests, and sends each until it is answered, over as many lines as that takes. */
export class Connection {
  /** Why it is over for good. */
  ended: Error | undefined
  private session: Session | undefined
  private readonly client = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('')
  private place: string | undefined
  private maxCalls = 0
  private maxSend = 0
  private lastNumber = 0
  private highestSent = 0
  private readonly unanswered = new ChurnMap<number, OpenRequest>()
  /** Those of them that this line has yet to carry, from `queued[head]`. */
  private queued: OpenRequest[] = []
  private head = 0
  private inFlight = 0
  private got: number[] = []
  private acknowledgeTimer: ReturnType<typeof setTimeout> | undefined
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
    const { client, place, highestSent: sent } = this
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
    ;({ place: this.place, maxCalls: this.maxCalls } = session.option as LogonAccepted)
    session.isTrusted = true
    this.maxSend = session.path.maxSend
    this.session = session.on('readable', () => this.read(session)).on('close', (error) => this.lost(session, error))
    this.queued = []
    this.head = this.inFlight = 0
    this.abandonForgotten()
    const requests = [...this.unanswered.values()]
    // Acknowledgements may have been lost with the last line.
    if (sent > 0) this.acknowledge(requests.flatMap(({ n, wasSent }) => (wasSent ? n : [])))
    for (const request of requests) this.enqueue(request)
    this.read(session)
  }

  request(fields: Omit<Request, 'n'>, listeners: Listeners = {}): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const { signal } = listeners
      if (this.ended) throw this.ended
      if (signal?.aborted) throw cancelled(signal)
      if (this.unanswered.size >= MAX_QUEUED)
        throw new TposError('OVERLOADED', `this terminal has ${MAX_QUEUED} requests unanswered. Await some first.`)
      const n = this.lastNumber + 1
      const text = this.write(fields, n)
      const request: OpenRequest = {
        n,
        text,
        verb: fields.verb,
        listeners,
        resolve,
        reject,
        wasSent: false,
        firstSentAt: Infinity,
        isCancelled: false,
        messages: 0,
        onAbort: undefined,
      }
      this.lastNumber = n
      this.unanswered.set(n, request)
      if (signal) {
        request.onAbort = (): void => this.cancel(request, cancelled(signal))
        signal.addEventListener('abort', request.onAbort)
      }
      if (this.session) this.enqueue(request)
      else void this.reconnect()
    })
  }

  get isBusy(): boolean {
    return this.unanswered.size > 0
  }

  /** For a break: the server cancels those that it has. */
  cancelUnsent(): void {
    const error = new TposError('CANCELLED', 'the request was cancelled by a break, before it was sent.')
    for (const request of [...this.unanswered.values()]) if (!request.wasSent) this.settle(request)?.reject(error)
  }

  /** Resolves once the server has let go of the terminal's name. */
  async close(why: Error): Promise<void> {
    const { session } = this
    if (this.ended) return
    this.acknowledge()
    this.session = undefined
    this.ended = why
    this.stopping.abort()
    this.wake?.()
    this.abandon(why)
    this.onEnd(why)
    await session?.close({ timeout: CLOSE_MS }).catch(() => session.abort())
  }

  /** The input is named as the caller knows it, should it be refused. */
  private write({ input, ...fields }: Omit<Request, 'n'>, n: number): string {
    const head = `{"n":${n},${JSON.stringify(fields).slice(1, -1)}`
    try {
      if (input === undefined) return `${head}}`
      const text = writeValue(input, 'input', this.maxSend - 3 * head.length - 32)
      // What the server cannot read would cost the line, each time that it was sent again.
      if (text.length > MAX_BIGINT_DIGITS && HUGE_BIGINT.test(text))
        throw new TposError('TOO_LARGE', `a BigInt may have ${MAX_BIGINT_DIGITS} digits on its way to a server.`)
      return `${head},"input":${text}}`
    } catch (error) {
      throw error instanceof CamError ? new TposError(error.code as ErrorCode, error.message) : error
    }
  }

  /** A break must get past the requests that it is to cancel. */
  private enqueue(request: OpenRequest): void {
    if (request.verb === 'break') this.transmit(request)
    else this.queued.push(request)
    this.sendQueued()
  }

  private sendQueued(): void {
    while (this.session && this.head < this.queued.length && this.inFlight < this.maxCalls) {
      const request = this.queued[this.head++] as OpenRequest
      if (this.unanswered.has(request.n)) this.transmit(request)
    }
    if (this.head * 2 < this.queued.length) return
    this.queued = this.head === this.queued.length ? [] : this.queued.slice(this.head)
    this.head = 0
  }

  private transmit(request: OpenRequest): void {
    this.send(request.wasSent ? `{"again":true,${request.text.slice(1)}` : request.text)
    if (request.isCancelled) this.send(`{"cancel":${request.n}}`)
    if (!request.wasSent) request.firstSentAt = Date.now()
    request.wasSent = true
    this.inFlight++
    this.highestSent = Math.max(this.highestSent, request.n)
  }

  // A send fails only with its line, and then everything is sent again.
  private send(text: string): void {
    if (this.session?.trySendText(text) === false) this.session.sendText(text).catch(ignore)
  }

  /** Once it has been sent, only the server knows whether it is too late. */
  private cancel(request: OpenRequest, error: TposError): void {
    request.isCancelled = true
    if (request.wasSent) this.send(`{"cancel":${request.n}}`)
    else this.settle(request)?.reject(error)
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
    if (this.got.length >= ACKNOWLEDGE_EVERY) this.acknowledge()
    else if (this.got.length > 0) this.acknowledgeTimer ??= setTimeout(() => this.acknowledge(), ACKNOWLEDGE_MS)
    this.sendQueued()
  }

  private take(reply: Reply, session: Session): void {
    const request = this.unanswered.get(reply.n as number)
    if (reply.pending !== undefined) this.onPending(reply.pending)
    if (reply.farewell) this.onFarewell(session, reply.farewell)
    if (!request) return
    if (reply.progress) notify(request.listeners.onProgress, reply.progress[0])
    else if (reply.at === undefined) {
      this.inFlight--
      this.got.push(request.n)
      this.settle(request)
      if (reply.ack) this.acknowledge()
      if (reply.error) request.reject(errorFromWire(reply.error))
      else request.resolve(reply.result)
    } else if (reply.at >= request.messages) {
      request.messages = reply.at + 1
      notify(request.listeners.onMessage, reply.message)
    }
  }

  private settle(request: OpenRequest): OpenRequest | undefined {
    if (request.onAbort) request.listeners.signal?.removeEventListener('abort', request.onAbort)
    return this.unanswered.delete(request.n) ? request : undefined
  }

  private acknowledge(unanswered?: number[]): void {
    clearTimeout(this.acknowledgeTimer)
    this.acknowledgeTimer = undefined
    if ((this.got.length === 0 && !unanswered) || !this.session) return
    const [low = this.lastNumber + 1] = this.unanswered.keys()
    this.send(JSON.stringify({ got: this.got.splice(0), low, unanswered }))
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
    // After an idle limit there is no call for a line until the next request.
    if (farewell === 'closing') this.retry(new TposError('CLOSED', 'the server has closed.'))
    else if (this.isBusy) void this.reconnect()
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
          this.abandon(error as Error)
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

  /** Gives up on the requests that could take effect again, as the server may have forgotten them. */
  private abandonForgotten(): void {
    const text = 'the request was sent over 23 hours ago on a line that is lost, and its outcome is not known.'
    for (const request of [...this.unanswered.values()]) {
      if (VERBS_WITH_EFFECTS.includes(request.verb) && Date.now() - request.firstSentAt > RESEND_MS)
        this.settle(request)?.reject(new TposError('IN_DOUBT', text))
    }
  }

  /** Gives up on every request. Of one that was sent, nobody here can say what became. */
  private abandon(cause: Error): void {
    const doubt = new TposError('IN_DOUBT', `the request was sent, and its outcome is not known: ${cause.message}`, {
      cause,
    })
    for (const request of [...this.unanswered.values()]) this.settle(request)?.reject(request.wasSent ? doubt : cause)
  }
}

function cancelled({ reason: cause }: AbortSignal): TposError {
  return new TposError('CANCELLED', 'the request was cancelled by its signal.', { cause })
}
