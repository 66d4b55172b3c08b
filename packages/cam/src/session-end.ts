// The rules of an open session, as a pure state machine.
import { MiB, utf8Length } from '@tpos/protocol'
import { Kind, MAX_CODE, MAX_TELEGRAM_BYTES, readNumber } from './frames.js'
import type { Path } from './path.js'

/**
 * Besides the window, a sender stops once this many bytes are unreceived, so that a window of large records is bounded
 * too.
 */
const WINDOW_BYTES = 4 * MiB
const MAX_INTERRUPTS = 1024

export type State = 'sending' | 'receiving' | 'demanding' | 'duplex' | 'half-closed-out' | 'half-closed-in' | 'closed'

export interface Frame {
  readonly kind: Kind
  readonly text: string
}

interface Arrival extends Frame {
  readonly bytes: number
}

/**
 * The state of one end of an open session: the turn, credit and interrupts. This class has no I/O, clock or promise.
 *
 * The turn moves in two steps. When a record that gives the turn *arrives*, the peer may send no more. When that record
 * is *received*, or discarded by a demand, this end has the turn. In between neither end has the turn, so the two ends
 * never have it together.
 */
export class SessionEnd {
  hasTurn: boolean
  hasSentEnd = false
  hasEndArrived = false
  hasReceivedEnd = false
  isDemanding = false
  isTelegramOut = false
  private peerMaySend: boolean
  private readonly inbox: Arrival[] = []
  private inboxBytes = 0
  private interrupts: Frame[] = []
  /** The size of each record that the peer has yet to receive. */
  private readonly unreceived: number[] = []
  private unreceivedBytes = 0

  constructor(
    readonly path: Path,
    isInitiator: boolean,
    private readonly emit: (kind: Kind, text: string) => void,
  ) {
    const isDuplex = path.mode === 'simultaneous'
    this.hasTurn = isDuplex || isInitiator === (path.mode === 'alternate')
    this.peerMaySend = isDuplex || !this.hasTurn
  }

  get state(): State {
    if (this.hasSentEnd) return this.hasReceivedEnd ? 'closed' : 'half-closed-out'
    if (this.hasReceivedEnd) return 'half-closed-in'
    if (this.path.mode === 'simultaneous') return 'duplex'
    return this.hasTurn ? 'sending' : this.isDemanding ? 'demanding' : 'receiving'
  }

  get hasCredit(): boolean {
    return this.unreceived.length < this.path.window && this.unreceivedBytes < WINDOW_BYTES
  }

  get isReadable(): boolean {
    return this.interrupts.length > 0 || this.inbox.length > 0
  }

  /** The caller must have checked that this end has the turn, and credit. */
  send(end: 'record' | 'turn' | 'session', text: string): void {
    const keepsTurn = end === 'record' || (end === 'turn' && (this.path.mode === 'simultaneous' || this.hasReceivedEnd))
    const bytes = utf8Length(text)
    this.unreceived.push(bytes)
    this.unreceivedBytes += bytes
    if (!keepsTurn) {
      this.hasTurn = false
      this.hasSentEnd = end === 'session'
      this.peerMaySend = !this.hasEndArrived
      // The peer's demands for the turn are now met. Left in the queue, they would tempt the reader to yield again.
      this.interrupts = this.interrupts.filter(({ kind }) => kind !== Kind.demand)
    }
    this.emit(keepsTurn ? Kind.record : Kind[end], text)
  }

  /** The caller must have checked that the peer has received the last telegram. */
  telegram(text: string): void {
    this.isTelegramOut = true
    this.emit(Kind.telegram, text)
  }

  demand(code: number): void {
    if (this.hasTurn || this.isDemanding) return
    this.discard()
    if (this.hasTurn) return
    this.isDemanding = true
    this.emit(Kind.demand, `${code}`)
  }

  /** The next interrupt, or else the next record. */
  receive(): Frame | undefined {
    const interrupt = this.interrupts.shift()
    if (interrupt?.kind === Kind.telegram) this.emit(Kind.telegramReceived, '')
    return interrupt ?? this.takeRecord()
  }

  discard(): void {
    while (this.takeRecord());
  }

  /**
   * Takes a frame from the peer, and returns whether the frame is a new interrupt. Throws if the frame breaks the
   * protocol.
   */
  arrive(kind: string, text: string): boolean {
    switch (kind) {
      case Kind.record:
      case Kind.turn:
      case Kind.session:
        this.arriveRecord(kind, text)
        return false
      case Kind.credit:
        for (const bytes of this.unreceived.splice(0, readNumber(text, this.unreceived.length)))
          this.unreceivedBytes -= bytes
        return false
      case Kind.telegramReceived:
        this.isTelegramOut = false
        return false
      case Kind.telegram:
        if (utf8Length(text) > MAX_TELEGRAM_BYTES) throw new Error('a telegram is too large')
        if (this.interrupts.some((each) => each.kind === kind)) throw new Error('a telegram did not wait for the last')
        break
      case Kind.demand:
        readNumber(text, MAX_CODE)
        if (this.path.mode === 'simultaneous') throw new Error('the turn was demanded in simultaneous mode')
        this.discard()
        // This end has given up the turn already: the demand and the turn crossed on the line.
        if (!this.hasTurn) return false
        break
      case Kind.attention:
        readNumber(text, MAX_CODE)
        break
      case Kind.closeRequest:
        break
      default:
        throw new Error('a frame is of an unknown kind')
    }
    if (this.interrupts.length < MAX_INTERRUPTS || kind === Kind.telegram) {
      this.interrupts.push({ kind, text: kind === Kind.closeRequest ? '' : text })
    }
    return true
  }

  private arriveRecord(kind: Kind, text: string): void {
    const bytes = utf8Length(text)
    if (!this.peerMaySend) throw new Error('a record came without the turn')
    if (kind === Kind.turn && (this.hasSentEnd || this.path.mode === 'simultaneous'))
      throw new Error('a turn was given that nobody can take')
    if (this.inbox.length >= this.path.window || this.inboxBytes >= WINDOW_BYTES)
      throw new Error('a record came without credit')
    if (bytes > this.path.maxReceive) throw new Error('a record is too large')
    this.peerMaySend = kind === Kind.record
    this.hasEndArrived = kind === Kind.session
    this.inbox.push({ kind, text, bytes })
    this.inboxBytes += bytes
    if (this.isDemanding) this.discard()
  }

  private takeRecord(): Frame | undefined {
    const record = this.inbox.shift()
    if (!record) return undefined
    this.inboxBytes -= record.bytes
    if (record.kind !== Kind.record) {
      this.hasTurn = !this.hasSentEnd
      this.hasReceivedEnd = record.kind === Kind.session
      this.isDemanding = false
    }
    this.emit(Kind.credit, '1')
    return record
  }
}
