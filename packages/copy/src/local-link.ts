import {
  type Batch,
  type CopyEnd,
  createBoard,
  isSeatOrder,
  type Link,
  type LinkListener,
  type Order,
  type Report,
  STRIDE,
} from '@tpos/link'
import { type Encoded, queueMicrotask, realNow, setImmediate } from '@tpos/protocol'
import type { Handlers } from './handlers.js'
import { NO_PROMISE, type Run } from './run.js'
import { Seats } from './seats.js'
import type { Sleeps } from './sleeps.js'
import { systemSurroundings } from './surroundings.js'

/** Without async hooks, which would slow the whole test process, a run's CPU time is its age. */
class Stopwatch {
  readonly latestId = NO_PROMISE
  private readonly starts = new WeakMap<Run, number>()

  enter(run: Run | undefined): void {
    if (run && !this.starts.has(run)) this.starts.set(run, realNow())
  }

  leave(): void {}

  cpuTime(run: Run): number {
    return realNow() - (this.starts.get(run) as number)
  }
}

/**
 * Both ends of a link to a copy on the host's own thread, for tests. Nothing in such a copy can be recalled, measured
 * or killed.
 */
export class LocalLink implements Link, Omit<CopyEnd, 'onOrder'> {
  readonly board = createBoard()
  readonly sharesMemory = true
  readonly gone = Promise.resolve()
  private seats: Seats | undefined
  private offered = 0
  private taken = 0

  constructor(
    private readonly listener: LinkListener,
    private readonly handlers: Handlers,
    private readonly shared: unknown,
    private readonly sleeps: Sleeps,
  ) {}

  send(order: Order): void {
    const copy = structuredClone(order)
    setImmediate(() => this.obey(copy))
  }

  dispatch(batch: Batch): void {
    this.offered = batch.length / STRIDE
    this.taken = 0
    this.send(batch)
  }

  claimed(): number {
    return this.taken
  }

  recall(): number {
    return this.offered
  }

  poll(): void {}
  measure(): void {}
  async kill(): Promise<void> {}

  claim(): boolean {
    this.taken++
    return true
  }

  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void {
    this.deliver(() => this.listener.done(run, cpuMs, result, messages))
  }

  flush(atRest: boolean): void {
    if (atRest) this.deliver(() => this.listener.rested())
  }

  report(report: Report): void {
    this.deliver(() => this.listener.report(report))
  }

  private obey(order: Order): void {
    if (isSeatOrder(order)) this.seats?.obey(order)
    else if (order.type === 'import') this.report({ type: 'imported', manifest: this.handlers.manifest })
    else if (order.type === 'close') this.report({ type: 'closed' })
    else if (order.type === 'setup') {
      const surroundings = { ...systemSurroundings, time: this.sleeps.time }
      const keywords = this.handlers.bind(order.keywords)
      this.seats = new Seats(this, new Stopwatch(), undefined, keywords, this.shared, surroundings)
      this.sleeps.follow(this.seats)
      this.report({ type: 'ready' })
    }
  }

  private deliver(tell: () => void): void {
    queueMicrotask(() => {
      this.listener.opening()
      tell()
      this.listener.delivered()
    })
  }
}
