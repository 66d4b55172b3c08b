import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from 'node:worker_threads'
import { type Encoded, realNow, setImmediate } from '@tpos/protocol'
import { addonsFinished, awaitsAddons } from './addon-guard.js'
import { CLAIM_BITS, CLAIM_MASK, createBoard, Slot } from './board.js'
import { entryFile } from './entry-file.js'
import { startThread } from './heap-limit.js'
import { whenNotLoading } from './load-guard.js'
import { takeProfile } from './profiler.js'
import { Ring } from './ring.js'
import { guardAtExit, whenOutsideStore } from './store-guard.js'
import { isLong, TextSpace } from './text-space.js'
import type { Envelope, ThreadData } from './thread-end.js'
import { inspectThread } from './thread-inspector.js'
import { measureThread } from './thread-memory.js'
import { countArrival } from './transfer.js'
import { type Batch, INPUT_AT, type Link, type LinkListener, type Order, type Reprieve, STRIDE } from './wire.js'

const MAX_TURN_MS = 5

/** A copy in a worker thread. */
export class ThreadLink implements Link {
  readonly board = createBoard()
  readonly gone: Promise<void>
  reprieve: Reprieve | undefined
  private readonly ring = new Ring(this.board)
  private readonly inputs = new TextSpace()
  private readonly results = new TextSpace()
  private readonly worker: Worker
  private readonly port: MessagePort
  private weightRead = 0
  private measuring = false
  /** When the host's event loop was last seen to turn. */
  private turnedAt = 0
  private hasExited = false

  constructor(
    private readonly listener: LinkListener,
    heapLimitMiB: number,
  ) {
    const { port1, port2 } = new MessageChannel()
    const workerData: ThreadData = {
      port: port2,
      board: this.board,
      ring: this.ring.memory,
      inputs: this.inputs.memory,
      results: this.results.memory,
    }
    this.worker = startThread(
      entryFile('copy-thread'),
      { workerData, transferList: [port2], name: 'tpos' },
      heapLimitMiB,
    )
    this.port = port1
    this.listen()
    this.worker.unref()
    const unguard = guardAtExit(this.board)
    let error: unknown
    this.worker.on('error', (thrown) => {
      error = thrown
    })
    this.gone = new Promise((resolve) => {
      this.worker.once('exit', (code) => {
        this.hasExited = true
        unguard()
        this.poll()
        listener.exited(`its thread exited with code ${code}`, error)
        resolve()
      })
    })
  }

  send(order: Order): void {
    this.port.postMessage(order)
  }

  dispatch(batch: Batch, movable: ArrayBuffer[] | undefined): void {
    // The copy is at rest, so it has taken or lost every earlier input.
    this.inputs.clear()
    for (let i = INPUT_AT; i < batch.length; i += STRIDE) batch[i] = this.inputs.put(batch[i] as Encoded)
    Atomics.store(this.board, Slot.claims, (batch.length / STRIDE) << CLAIM_BITS)
    this.port.postMessage(batch, movable)
    Atomics.add(this.board, Slot.posted, 1)
  }

  claimed(): number {
    return Atomics.load(this.board, Slot.claims) & CLAIM_MASK
  }

  recall(keep: number): number {
    for (;;) {
      const claims = Atomics.load(this.board, Slot.claims)
      const claimed = claims & CLAIM_MASK
      const staying = Math.max(claimed, keep)
      if (Atomics.compareExchange(this.board, Slot.claims, claims, (staying << CLAIM_BITS) | claimed) === claims)
        return staying
    }
  }

  poll(): void {
    this.turnedAt = realNow()
    // Read first: any message that comes before this point in the ring is then already on the port.
    const written = Atomics.load(this.board, Slot.ringWritten)
    this.listener.opening()
    for (let next = receiveMessageOnPort(this.port); next; next = receiveMessageOnPort(this.port))
      this.open(next.message)
    this.ring.readTo(written, this.listener)
    this.acknowledge()
  }

  measure(): void {
    if (this.measuring) return
    this.measuring = true
    void measureThread(this.worker).then((bytes) => {
      this.measuring = false
      if (bytes !== undefined) this.listener.measured(bytes)
    })
  }

  profile(ms: number, limitMs: number): Promise<string | undefined> {
    return inspectThread(this.worker.threadId, limitMs, (post) => takeProfile(post, ms))
  }

  // A thread inside a native call cannot end until the call returns, so the link does not wait for the thread to exit.
  async kill(isRunaway = false): Promise<void> {
    this.recall(0)
    const endOutsideStore = (): void => void whenOutsideStore(this.board, () => void this.worker.terminate())
    const terminate = (): void => void whenNotLoading(this.board, () => isRunaway || this.hasExited, endOutsideStore)
    if (awaitsAddons(this.board)) this.reprieve = this.waitForAddons(terminate)
    else terminate()
    // `kill` may have been called from inside a delivery, and the poll must not begin another there.
    await undefined
    this.poll()
  }

  private readonly listen = (): void => {
    this.turnedAt = realNow()
    this.port.on('message', this.onMessage).unref()
  }

  /** Node takes up to a thousand messages from a port in one turn, so a copy that keeps ahead of the host would shut out its timers and I/O. */
  private readonly onMessage = (envelope: Envelope): void => {
    if (realNow() - this.turnedAt > MAX_TURN_MS) {
      this.port.off('message', this.onMessage)
      setImmediate(this.listen)
    }
    this.listener.opening()
    this.open(envelope)
    this.acknowledge()
  }

  private waitForAddons(terminate: () => void): Reprieve {
    let isCutShort = false
    this.send({ type: 'halt' })
    return {
      over: addonsFinished(this.board, () => isCutShort || this.hasExited).finally(terminate),
      cutShort: (): void => {
        isCutShort = true
      },
    }
  }

  private open(envelope: Envelope): void {
    const signal = typeof envelope === 'number' ? envelope : envelope[0]
    this.ring.readTo(signal < 0 ? ~signal : signal, this.listener)
    // Taking in a long text lasts as long as a dispatch, so the resting copy is given its next work first.
    const restsFirst = signal >= 0 && typeof envelope !== 'number' && envelope.length === 5 && isLong(envelope[3])
    if (restsFirst) {
      this.listener.rested()
      this.listener.delivered()
    }
    if (typeof envelope !== 'number') this.deliver(envelope)
    if (signal >= 0 && !restsFirst) this.listener.rested()
  }

  private deliver(envelope: Exclude<Envelope, number>): void {
    if (envelope.length === 3) {
      this.weightRead += envelope[2]
      this.listener.report(envelope[1])
      return
    }
    const [, run, cpuMs, result, messages] = envelope
    this.results.take(result)
    countArrival(result)
    this.listener.done(run, cpuMs, result, messages)
  }

  private acknowledge(): void {
    if (this.weightRead > 0) {
      Atomics.sub(this.board, Slot.unread, this.weightRead)
      Atomics.notify(this.board, Slot.unread)
      this.weightRead = 0
    }
    this.listener.delivered()
  }
}
