import { performance } from 'node:perf_hooks'
import type { MessagePort } from 'node:worker_threads'
import type { Encoded } from '@tpos/protocol'
import { CLAIM_BITS, CLAIM_MASK, Slot } from './board.js'
import { REQUEST, Ring } from './ring.js'
import { TextSpace } from './text-space.js'
import { movableOf } from './transfer.js'
import type { CopyEnd, Order, Report } from './wire.js'

export interface ThreadData {
  readonly port: MessagePort
  readonly board: Int32Array
  readonly ring: SharedArrayBuffer
  readonly inputs: SharedArrayBuffer
  readonly results: SharedArrayBuffer
}

/**
 * Every message has a signal: how much of the ring comes before it, which keeps the two in one order.
 * The position itself means "and then at rest"; its complement does not.
 */
export type Envelope =
  | number
  | [signal: number, report: Report, weight: number]
  | [signal: number, run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined]

/** A report weighs 1, and 1 more for each 16 KiB: so at most 1,024 reports or about 16 MiB wait for the host. */
const MAX_UNREAD = 1024
const BYTES_PER_WEIGHT = 16 * 1024

const LINGER_MS = 0.15
const MAX_MISSES = 6

/** A worker thread's end of its link: takes orders from the port, and answers through the ring and the port. */
export class ThreadEnd implements CopyEnd {
  readonly board: Int32Array
  readonly sharesMemory = true
  private readonly port: MessagePort
  private readonly ring: Ring
  private readonly inputs: TextSpace
  private readonly results: TextSpace
  private dispatches = 0
  private misses = 0
  private restsToSkip = 0
  /** The last result of a dispatch, kept back for a moment to share a message with the coming to rest. */
  private held: Extract<Envelope, { length: 5 }> | undefined

  constructor({ port, board, ring, inputs, results }: ThreadData) {
    this.port = port
    this.board = board
    this.ring = new Ring(board, ring)
    this.inputs = new TextSpace(inputs)
    this.results = new TextSpace(results)
  }

  onOrder(listener: (order: Order) => void): void {
    this.port.on('message', (order: Order) => {
      if (Array.isArray(order)) this.dispatches = (this.dispatches + 1) | 0
      listener(order)
    })
  }

  /**
   * A caller that makes one call at a time sends the next within microseconds, and waking a sleeping
   * thread takes longer than that. So spin for a moment, but less and less often if nothing comes.
   */
  linger(): void {
    if (this.board[Slot.mayLinger] === 0 || this.restsToSkip-- > 0) return
    const until = performance.now() + LINGER_MS
    let came = false
    while (!came && performance.now() < until) came = Atomics.load(this.board, Slot.posted) !== this.dispatches
    this.misses = came ? 0 : Math.min(this.misses + 1, MAX_MISSES)
    this.restsToSkip = 2 ** this.misses - 1
  }

  claim(): boolean {
    for (;;) {
      const claims = Atomics.load(this.board, Slot.claims)
      if ((claims & CLAIM_MASK) >= claims >> CLAIM_BITS) return false
      if (Atomics.compareExchange(this.board, Slot.claims, claims, claims + 1) === claims) return true
    }
  }

  receive(input: Encoded): void {
    this.inputs.take(input)
  }

  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined, isLast: boolean): void {
    if (this.held) this.flush(false)
    if (typeof result === 'string' && !messages && this.ring.write(run, cpuMs, result)) return
    this.held = [0, run, cpuMs, this.results.put(result), messages]
    if (!isLast) this.flush(false)
  }

  request(run: number, request: string): boolean {
    return this.ring.write(run, REQUEST, request)
  }

  flush(atRest: boolean): void {
    const signal = atRest ? this.ring.position : ~this.ring.position
    if (!this.held) {
      this.port.postMessage(signal)
      return
    }
    const { held } = this
    this.held = undefined
    held[0] = signal
    this.port.postMessage(held, movableOf(held[3]))
  }

  report(report: Report, bytes = 0): void {
    if (this.held) this.flush(false)
    for (;;) {
      const unread = Atomics.load(this.board, Slot.unread)
      if (unread < MAX_UNREAD) break
      Atomics.wait(this.board, Slot.unread, unread)
    }
    const weight = 1 + Math.floor(bytes / BYTES_PER_WEIGHT)
    Atomics.add(this.board, Slot.unread, weight)
    this.port.postMessage([~this.ring.position, report, weight] satisfies Envelope)
  }
}
