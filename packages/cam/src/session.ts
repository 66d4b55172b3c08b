// A session as the application uses it: promises and events, on top of the state machine in session-end.ts.
import { badConfig, checkOptions, checks, messageOf, queueMicrotask, show } from '@tpos/protocol'
import { CamError } from './errors.js'
import { Kind, MAX_CODE, MAX_TELEGRAM_BYTES, readNumber, writeValue } from './frames.js'
import type { Line } from './line.js'
import { type End, fitsCode, type Interrupt, type Message, messageOfFrame } from './message.js'
import type { Path } from './path.js'
import { SessionEnd, type State } from './session-end.js'
import { readWaitLimits, WAIT_OPTIONS, type WaitLimits, type WaitOptions } from './wait-limits.js'
import { NOT_YET, WaitQueue } from './wait-queue.js'

export interface SendOptions extends WaitOptions {
  /** Default `'record'`. */
  end?: End | undefined
}

/**
 * A session's events: each interrupt under its type, `readable` when something has come to receive, and `close` once,
 * with the error if the session was aborted.
 */
export type SessionEvents = { [Type in Interrupt['type']]: Interrupt & { type: Type } } & {
  readable: undefined
  close: CamError | undefined
}

const SEND_OPTIONS = { ...WAIT_OPTIONS, end: checks.oneOf('record', 'turn', 'session') }
const NO_OPTIONS: WaitLimits & { end?: End } = {}
const SENT = Promise.resolve()

function checkCode(code: unknown): number {
  if (checks.integer(0, MAX_CODE).read(code) === undefined)
    throw badConfig(`a code must be a whole number from 0 to ${MAX_CODE}, not ${show(code)}.`)
  return code as number
}

/**
 * One end of a dialogue.
 *
 * @example
 * await session.send('order 7', { end: 'turn' })
 * const reply = await session.receive()
 */
export class Session implements AsyncIterable<Message> {
  readonly path: Path
  /** The `option` that the other side gave at the opening. */
  readonly option: unknown
  /** @internal If true, the peer's values are decoded without the limits that guard a server. */
  isTrusted = false
  readonly #end: SessionEnd
  readonly #line: Line
  readonly #waits: Partial<Record<'send' | 'receive' | 'telegram' | 'demandTurn' | 'close', WaitQueue>> = {}
  readonly #listeners = new Map<string, ((event: never) => void)[]>()
  #failure: CamError | undefined
  #isOver = false
  #readers = 0

  /** @internal */
  constructor(line: Line, path: Path, isInitiator: boolean, option: unknown) {
    this.path = path
    this.option = option
    this.#line = line
    this.#end = new SessionEnd(path, isInitiator, line.send)
    line.handler = {
      frame: (kind, text) => this.#arrive(kind, text),
      delivered: () => {
        this.#retryWaits()
        if (this.#end.isReadable && !this.#isOver) this.#emit('readable', undefined)
      },
      lost: (why) => {
        // Both sides have ended the session, so the peer was right to hang up. Its records can still be received.
        if (this.#end.hasSentEnd && this.#end.hasEndArrived) this.#retryWaits()
        else this.#fail(`its line was lost: ${why}`)
      },
    }
  }

  get state(): State {
    return this.#failure ? 'closed' : this.#end.state
  }

  /** Whether this end may send. */
  get hasTurn(): boolean {
    return this.#end.hasTurn && !this.#failure
  }

  /** @internal Whether `tryReceive` would give something, or throw. */
  get isReady(): boolean {
    return this.#end.isReadable || this.#isOver
  }

  /** Resolves once the record is on its way, and waits while the window is full. The value is copied at once. */
  send(value?: unknown, options?: SendOptions): Promise<void> {
    try {
      const checked = options === undefined ? NO_OPTIONS : checkOptions(options, SEND_OPTIONS, 'send')
      if (!fitsCode(this.path.code, value))
        throw new CamError('BAD_VALUE', `this session carries ${this.path.code} only, not ${show(value)}.`)
      return this.sendText(writeValue(value, 'record', this.path.maxSend), checked)
    } catch (error) {
      return Promise.reject(error)
    }
  }

  /** @internal Sends an encoded record if the send need not wait, and returns whether the record was sent. */
  trySendText(text: string): boolean {
    if (!this.hasTurn || !this.#end.hasCredit || this.#waits.send?.isEmpty === false) return false
    this.#end.send('record', text)
    return true
  }

  /** @internal */
  sendText(text: string, options = NO_OPTIONS): Promise<void> {
    const end = this.#end
    if (options === NO_OPTIONS && this.trySendText(text)) return SENT
    return this.#wait('send', options, () => {
      if (!end.hasTurn)
        throw new CamError(
          'SEND_VIOLATION',
          end.hasSentEnd
            ? 'this end has ended the session, and may send no more.'
            : 'this end does not have the turn. Receive until it does, or use `demandTurn`.',
        )
      return end.hasCredit ? end.send(options.end ?? 'record', text) : NOT_YET
    })
  }

  /** The next interrupt, or else the next record. */
  async receive(options?: WaitOptions): Promise<Message> {
    return this.#wait('receive', readWaitLimits(options, 'receive'), () => this.#take() ?? NOT_YET)
  }

  /** As `receive`, but `undefined` if nothing has come. */
  tryReceive(): Message | undefined {
    this.#checkOpen()
    const message = this.#take()
    if (message?.type !== 'data' || message.end !== 'record') this.#retryWaits()
    return message
  }

  /** Yields messages up to and including the record with which the peer ends the session. */
  async *[Symbol.asyncIterator](): AsyncIterator<Message> {
    this.#readers++
    try {
      while (!this.#end.hasReceivedEnd || this.#failure) yield this.tryReceive() ?? (await this.receive())
    } finally {
      this.#readers--
      this.#retryWaits()
    }
  }

  /** Sends a break, which goes ahead of waiting data. */
  async attention(code = 0): Promise<void> {
    this.#checkOpen()
    this.#line.send(Kind.attention, `${checkCode(code)}`)
  }

  /**
   * Sends up to 140 encoded bytes, ahead of waiting data. First waits until the peer has received the last telegram.
   */
  async telegram(value: unknown, options?: WaitOptions): Promise<void> {
    const text = writeValue(value, 'telegram', MAX_TELEGRAM_BYTES)
    return this.#wait('telegram', readWaitLimits(options, 'telegram'), () =>
      this.#end.isTelegramOut && this.#line.isOpen ? NOT_YET : this.#end.telegram(text),
    )
  }

  /**
   * Asks for the turn, and resolves when this end has the turn. Unreceived records are discarded at both ends, up to
   * the record that gives the turn.
   */
  async demandTurn(code = 0, options?: WaitOptions): Promise<void> {
    const end = this.#end
    checkCode(code)
    return this.#wait('demandTurn', readWaitLimits(options, 'demandTurn'), () => {
      if (this.path.mode === 'simultaneous' || end.hasSentEnd)
        throw new CamError(
          'SEND_VIOLATION',
          'there is no turn to demand in simultaneous mode, or after ending the session.',
        )
      end.demand(code)
      return end.hasTurn ? undefined : NOT_YET
    })
  }

  /**
   * Waits for the turn, ends this side, and waits for the peer to end its side. Records that nobody is reading are
   * discarded.
   */
  async close(options?: WaitOptions): Promise<void> {
    const end = this.#end
    const limits = readWaitLimits(options, 'close')
    return this.#wait('close', limits, () => {
      if (this.#readers === 0 && (this.#waits.receive?.isEmpty ?? true)) end.discard()
      if (end.hasTurn && end.hasCredit && (this.#waits.send?.isEmpty ?? true)) end.send('session', '')
      return end.state === 'closed' ? undefined : NOT_YET
    })
  }

  /** Ends the session at once. Every pending and later call at both ends gets `SESSION_ABORTED`, with `code` as its `reason`. */
  abort(code = 0): void {
    this.#line.send(Kind.abort, `${checkCode(code)}`)
    this.#fail(`this end aborted it with code ${code}`, code)
  }

  /** @internal */
  requestClose(): void {
    this.#line.send(Kind.closeRequest, '')
  }

  on<Name extends keyof SessionEvents>(name: Name, listener: (event: SessionEvents[Name]) => void): this {
    this.#listeners.set(name, [...(this.#listeners.get(name) ?? []), listener])
    return this
  }

  off<Name extends keyof SessionEvents>(name: Name, listener: (event: SessionEvents[Name]) => void): this {
    this.#listeners.set(name, this.#listeners.get(name)?.filter((each) => each !== listener) ?? [])
    return this
  }

  #wait<T>(
    verb: 'send' | 'receive' | 'telegram' | 'demandTurn' | 'close',
    limits: WaitLimits,
    attempt: () => T | typeof NOT_YET,
  ): Promise<T> {
    this.#waits[verb] ??= new WaitQueue()
    const result = this.#waits[verb].add(verb, limits, () => {
      if (verb !== 'close' || this.#failure) this.#checkOpen()
      return attempt()
    })
    this.#retryWaits()
    return result
  }

  #checkOpen(): void {
    if (this.#failure) throw this.#failure
    if (this.#end.state === 'closed') throw new CamError('SESSION_CLOSED', 'the session is closed.')
  }

  #take(): Message | undefined {
    const frame = this.#end.receive()
    try {
      return frame && messageOfFrame(frame, this.path.code, this.isTrusted)
    } catch (error) {
      this.#fail(`the peer broke the protocol: ${messageOf(error)}`)
      throw this.#failure
    }
  }

  #arrive(kind: string, text: string): void {
    if (kind === Kind.abort) this.#fail(`the peer aborted it with code ${readNumber(text, MAX_CODE)}`, Number(text))
    else if (this.#end.arrive(kind, text)) {
      const interrupt = messageOfFrame({ kind: kind as Kind, text }, this.path.code, this.isTrusted) as Interrupt
      this.#emit(interrupt.type, interrupt)
    }
  }

  #fail(why: string, reason?: number): void {
    if (this.#isOver) return
    this.#failure = new CamError('SESSION_ABORTED', `the session is over: ${why}.`, reason)
    this.#retryWaits()
  }

  /**
   * Lets every waiting call try again, for as long as one call changes the state for the others. Then closes the line
   * if the session is over.
   */
  #retryWaits(): void {
    const { demandTurn, receive, send, telegram, close } = this.#waits
    for (let before: State | undefined; before !== this.state; ) {
      before = this.state
      for (const waits of [demandTurn, receive, send, telegram, close]) waits?.retry()
    }
    if (this.#isOver || this.state !== 'closed') return
    this.#isOver = true
    this.#line.close()
    this.#emit('close', this.#failure)
  }

  #emit(name: keyof SessionEvents, event: unknown): void {
    for (const listener of this.#listeners.get(name) ?? []) {
      try {
        listener(event as never)
      } catch (error) {
        // Thrown here, a listener's error would drop the line as if the peer had broken the protocol.
        queueMicrotask(() => {
          throw error
        })
      }
    }
  }
}
