// The requests of a terminal that the server has yet to answer.
import type { Session } from '@tpos/cam'
import {
  activeTraceContext,
  ChurnMap,
  clearTimeout,
  setTimeout,
  type Timeout,
  TposError,
  type TraceContext,
} from '@tpos/protocol'
import type { LogonAccepted, Reply, Request } from '../wire.js'
import { errorFromWire, withTrace, writeRequest } from './request-text.js'

export interface Listeners {
  readonly signal?: AbortSignal | undefined
  onMessage?(message: unknown): void
  onProgress?(value: unknown): void
  /** Gets the result before any later record is read, which a promise would not. */
  onResult?(result: unknown): void
}

interface OpenRequest {
  readonly n: number
  readonly text: string
  readonly trace: TraceContext | undefined
  readonly verb: Request['verb']
  readonly listeners: Listeners
  resolve(result: unknown): void
  reject(error: unknown): void
  wasSent: boolean
  /** By the wall clock, which runs on while the machine sleeps. */
  firstSentAt: number
  isCancelled: boolean
  messages: number
  onAbort: (() => void) | undefined
}

const MAX_QUEUED = 100_000
/** A server keeps the number of a request for a day. This leaves an hour for the resend to arrive. */
const RESEND_MS = 23 * 3_600_000
const VERBS_WITH_EFFECTS: Request['verb'][] = ['call', 'submit', 'begin', 'answer']
/** Replies are acknowledged once this many have come, or after `ACKNOWLEDGE_MS`. */
const ACKNOWLEDGE_EVERY = 64
const ACKNOWLEDGE_MS = 20
const ignore = (): void => {}

/** Calls a listener, and logs what the listener throws. Otherwise its error would drop the line. */
export function notify<T>(listener: ((value: T) => void) | undefined, value: T): void {
  try {
    listener?.(value)
  } catch (error) {
    console.error('tpos: a listener threw', error)
  }
}

/** Numbers a terminal's requests, and sends each until it is answered, over as many lines as that takes. */
export class RequestQueue {
  highestSent = 0
  private maxCalls = 0
  private maxSend = 0
  private takesTraces = false
  private lastNumber = 0
  private readonly unanswered = new ChurnMap<number, OpenRequest>()
  /** From `queued[head]` on: the unanswered requests that the present line has yet to carry. */
  private queued: OpenRequest[] = []
  private head = 0
  private inFlight = 0
  /** The numbers of the replies that have yet to be acknowledged. */
  private got: number[] = []
  private acknowledgeTimer: Timeout | undefined

  constructor(private readonly connection: { readonly session: Session | undefined }) {}

  get isBusy(): boolean {
    return this.unanswered.size > 0
  }

  /** Throws if the request cannot be sent. Otherwise `resolve` or `reject` is called later. */
  add(
    fields: Omit<Request, 'n'>,
    listeners: Listeners,
    resolve: OpenRequest['resolve'],
    reject: OpenRequest['reject'],
  ): void {
    const { signal } = listeners
    if (signal?.aborted) throw cancelled(signal)
    if (this.unanswered.size >= MAX_QUEUED)
      throw new TposError('OVERLOADED', `this terminal has ${MAX_QUEUED} requests unanswered. Await some first.`)
    const n = this.lastNumber + 1
    const text = writeRequest(fields, n, this.maxSend)
    const request: OpenRequest = {
      n,
      text,
      trace: VERBS_WITH_EFFECTS.includes(fields.verb) ? activeTraceContext() : undefined,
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
    if (this.connection.session) this.enqueue(request)
  }

  /** Sends all unanswered requests on a new line, within that line's limits. */
  resume({ maxCalls, traces }: LogonAccepted, maxSend: number): void {
    this.takesTraces = traces === true
    this.maxCalls = maxCalls
    this.maxSend = maxSend
    this.queued = []
    this.head = this.inFlight = 0
    this.abandonForgotten()
    const requests = [...this.unanswered.values()]
    // Acknowledgements may have been lost with the last line.
    if (this.highestSent > 0) this.acknowledge(requests.flatMap(({ n, wasSent }) => (wasSent ? n : [])))
    for (const request of requests) this.enqueue(request)
  }

  /** Takes the progress, a message or the outcome of a request. */
  take(reply: Reply): void {
    const request = this.unanswered.get(reply.n as number)
    if (!request) return
    if (reply.progress) notify(request.listeners.onProgress, reply.progress[0])
    else if (reply.at === undefined) {
      this.inFlight--
      this.got.push(request.n)
      this.settle(request)
      if (reply.ack) this.acknowledge()
      if (reply.error) request.reject(errorFromWire(reply.error))
      else {
        request.listeners.onResult?.(reply.result)
        request.resolve(reply.result)
      }
    } else if (reply.at >= request.messages) {
      request.messages = reply.at + 1
      notify(request.listeners.onMessage, reply.message)
    }
  }

  /** Called after each batch of replies: acknowledges the replies, and fills the room that they have made. */
  afterReplies(): void {
    if (this.got.length >= ACKNOWLEDGE_EVERY) this.acknowledge()
    else if (this.got.length > 0) this.acknowledgeTimer ??= setTimeout(() => this.acknowledge(), ACKNOWLEDGE_MS)
    this.sendQueued()
  }

  /** Cancels the requests that have not been sent, for a break. The server cancels the rest. */
  cancelUnsent(): void {
    const error = new TposError('CANCELLED', 'the request was cancelled by a break, before it was sent.')
    for (const request of [...this.unanswered.values()]) if (!request.wasSent) this.settle(request)?.reject(error)
  }

  acknowledge(unanswered?: number[]): void {
    clearTimeout(this.acknowledgeTimer)
    this.acknowledgeTimer = undefined
    if ((this.got.length === 0 && !unanswered) || !this.connection.session) return
    const [low = this.lastNumber + 1] = this.unanswered.keys()
    this.send(JSON.stringify({ got: this.got.splice(0), low, unanswered }))
  }

  /** Rejects every request. A request that was sent gets `IN_DOUBT`, since its outcome is not known. */
  abandon(cause: Error): void {
    const doubt = new TposError('IN_DOUBT', `the request was sent, and its outcome is not known: ${cause.message}`, {
      cause,
    })
    for (const request of [...this.unanswered.values()]) this.settle(request)?.reject(request.wasSent ? doubt : cause)
  }

  /** A break skips the queue, since it must get past the requests that it is to cancel. */
  private enqueue(request: OpenRequest): void {
    if (request.verb === 'break') this.transmit(request)
    else this.queued.push(request)
    this.sendQueued()
  }

  private sendQueued(): void {
    while (this.connection.session && this.head < this.queued.length && this.inFlight < this.maxCalls) {
      const request = this.queued[this.head++] as OpenRequest
      if (this.unanswered.has(request.n)) this.transmit(request)
    }
    if (this.head * 2 < this.queued.length) return
    this.queued = this.head === this.queued.length ? [] : this.queued.slice(this.head)
    this.head = 0
  }

  private transmit(request: OpenRequest): void {
    const text = request.wasSent ? `{"again":true,${request.text.slice(1)}` : request.text
    this.send(request.trace && this.takesTraces ? withTrace(text, request.trace, this.maxSend) : text)
    if (request.isCancelled) this.send(`{"cancel":${request.n}}`)
    if (!request.wasSent) request.firstSentAt = Date.now()
    request.wasSent = true
    this.inFlight++
    this.highestSent = Math.max(this.highestSent, request.n)
  }

  // A send fails only when its line is lost, and then every request is sent again. So the failure is ignored.
  private send(text: string): void {
    if (this.connection.session?.trySendText(text) === false) this.connection.session.sendText(text).catch(ignore)
  }

  /** Once a request has been sent, only the server knows whether a cancellation comes too late. */
  private cancel(request: OpenRequest, error: TposError): void {
    request.isCancelled = true
    if (request.wasSent) this.send(`{"cancel":${request.n}}`)
    else this.settle(request)?.reject(error)
  }

  private settle(request: OpenRequest): OpenRequest | undefined {
    if (request.onAbort) request.listeners.signal?.removeEventListener('abort', request.onAbort)
    return this.unanswered.delete(request.n) ? request : undefined
  }

  /** Gives up on requests so old that the server may have forgotten them, since a resend could take effect twice. */
  private abandonForgotten(): void {
    const text = 'the request was sent over 23 hours ago on a line that is lost, and its outcome is not known.'
    for (const request of [...this.unanswered.values()]) {
      if (VERBS_WITH_EFFECTS.includes(request.verb) && Date.now() - request.firstSentAt > RESEND_MS)
        this.settle(request)?.reject(new TposError('IN_DOUBT', text))
    }
  }
}

function cancelled({ reason: cause }: AbortSignal): TposError {
  return new TposError('CANCELLED', 'the request was cancelled by its signal.', { cause })
}
