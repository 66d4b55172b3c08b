// The requests of one client that are running, or whose replies the client has yet to acknowledge.
import { ChurnMap } from '@tpos/protocol'

/** Counted for each kept record, besides its text. */
const OVERHEAD_BYTES = 256

/** A request, from its arrival until the client has acknowledged the reply. */
export class Exchange {
  /** The request's messages and then its reply, kept for sending again. */
  readonly records: string[] = []
  bytes = 0
  isRunning = true
  /** The request only waits, for a job or for mail. Such a request ends with its line, and the client asks again. */
  isWait = false
  controller: AbortController | undefined
}

export class Exchanges {
  /** The size of all the records that are kept for sending again. */
  unreadBytes = 0
  running = 0
  private readonly byNumber = new ChurnMap<number, Exchange>()
  private controller: AbortController | undefined

  /** The running requests that do more than wait for a job or for mail. */
  get working(): number {
    return [...this.byNumber.values()].filter(({ isRunning, isWait }) => isRunning && !isWait).length
  }

  /** The requests that have ended, and whose replies are kept. */
  get ended(): number {
    return [...this.byNumber.values()].filter(({ isRunning }) => !isRunning).length
  }

  get(n: number): Exchange | undefined {
    return this.byNumber.get(n)
  }

  start(n: number, isWait: boolean): Exchange {
    const exchange = new Exchange()
    exchange.isWait = isWait
    this.byNumber.set(n, exchange)
    this.running++
    return exchange
  }

  end(exchange: Exchange): void {
    this.running--
    exchange.isRunning = false
    exchange.controller = undefined
  }

  keep(exchange: Exchange, record: string): void {
    exchange.records.push(record)
    exchange.bytes += record.length + OVERHEAD_BYTES
    this.unreadBytes += record.length + OVERHEAD_BYTES
  }

  forgetAllBut(isWanted: (n: number, exchange: Exchange) => boolean): void {
    for (const [n, exchange] of [...this.byNumber.entries()]) if (!isWanted(n, exchange)) this.forget(n)
  }

  /** The signal that all plain calls share, since making a signal costs more than a call. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController()
    return this.controller.signal
  }

  cancelAll(): void {
    const controllers = [this.controller, ...Array.from(this.byNumber.values(), ({ controller }) => controller)]
    this.controller = undefined
    for (const controller of controllers) controller?.abort()
  }

  forget(n: number): void {
    const exchange = this.byNumber.get(n)
    if (!exchange || exchange.isRunning) return
    this.byNumber.delete(n)
    this.unreadBytes -= exchange.bytes
  }

  endWaits(): void {
    for (const [n, exchange] of [...this.byNumber.entries()]) {
      if (!exchange.isWait || !exchange.isRunning) continue
      this.running--
      exchange.isRunning = false
      exchange.controller?.abort()
      this.forget(n)
    }
  }
}
