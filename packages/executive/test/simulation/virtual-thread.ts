import type { Time, Timer } from '@tpos/link'
import type { Timeline } from './timeline.js'

/** The date at which every run begins. */
const EPOCH_MS = 1_800_000_000_000
const IMMEDIATE_MS = 0.01

/** An event loop on the virtual clock. It can be blocked for a while, and stopped for good with all threads that it started. */
export class VirtualThread implements Time {
  /** Timers that would keep a real process from exiting. */
  readonly anchors = new Set<Timer>()
  private isStopped = false
  /** Set while it is blocked: the events that have fallen due meanwhile. */
  private overdue: (() => void)[] | undefined

  constructor(
    private readonly timeline: Timeline,
    private readonly parent?: VirtualThread,
  ) {}

  get isAlive(): boolean {
    return !this.isStopped && (this.parent?.isAlive ?? true)
  }

  get isBlocked(): boolean {
    return this.overdue !== undefined
  }

  child(): VirtualThread {
    return new VirtualThread(this.timeline, this)
  }

  now(): number {
    return this.timeline.now
  }

  date(): number {
    return EPOCH_MS + Math.floor(this.timeline.now)
  }

  after(ms: number, callback: () => void, keepsAlive = true): Timer {
    return this.timer(ms, callback, keepsAlive, false)
  }

  every(ms: number, callback: () => void, keepsAlive = true): Timer {
    return this.timer(ms, callback, keepsAlive, true)
  }

  soon(callback: () => void): void {
    this.schedule(IMMEDIATE_MS, callback)
  }

  schedule(delayMs: number, event: () => void): void {
    this.timeline.schedule(delayMs, () => {
      if (this.overdue) this.overdue.push(event)
      else if (this.isAlive) event()
    })
  }

  /** Gives a way to send events to this thread. Each takes its own time, and they arrive in order. */
  pipe(latencyMs: () => number): (event: () => void) => void {
    const queue: (() => void)[] = []
    const arrive = (): void => queue.shift()?.()
    return (event) => {
      queue.push(event)
      this.schedule(latencyMs(), arrive)
    }
  }

  /** Runs nothing for `ms`, and then `first` ahead of all that has fallen due. */
  block(ms: number, first?: () => void): void {
    const overdue: (() => void)[] = []
    this.overdue = overdue
    if (ms === Infinity) return
    this.timeline.schedule(ms, () => {
      this.overdue = undefined
      for (const event of overdue) this.schedule(0, event)
      if (this.isAlive) first?.()
    })
  }

  stop(): void {
    this.isStopped = true
  }

  // As in Node, a timer counts from the start of the present millisecond, and so may be a little early.
  private timer(ms: number, callback: () => void, keepsAlive: boolean, repeats: boolean): Timer {
    let isCancelled = false
    const timer = {
      cancel: (): void => {
        isCancelled = true
        this.anchors.delete(timer)
      },
    }
    const arm = (): void => this.schedule(Math.max(1, Math.trunc(ms)) - (this.now() % 1), fire)
    const fire = (): void => {
      if (isCancelled) return
      if (repeats) arm()
      else timer.cancel()
      callback()
    }
    if (keepsAlive) this.anchors.add(timer)
    arm()
    return timer
  }
}
