// Timers and clocks that a test runner's fakes do not reach, whether those were installed before this module was loaded
// or after. Threads and the store run in real time, so an executive that waited for a fake clock would wait for ever.
// Where nothing is faked at the import, each export is the runtime's own function, and costs nothing extra.

type Timers = typeof import('node:timers')
type Callback = () => void

export interface Timeout {
  /** Lets the process exit while the timer waits. Browsers lack this method. */
  unref(): Timeout
  /** Starts the wait afresh. Browsers lack this method too. */
  refresh(): Timeout
}

interface Scheduler {
  wait(ms: number, options: { signal: AbortSignal; ref: boolean }): Promise<void>
  yield(): Promise<void>
}

/** There is no import of `node:timers`, since this module runs in browsers too. Jest fakes only the globals. */
const nodeProcess: NodeJS.Process | undefined = globalThis.process
const timers = nodeProcess?.getBuiltinModule?.('node:timers') ?? (globalThis as unknown as Timers)

/** The libraries that fake `node:timers` leave the class of this scheduler alone, and its methods use Node's internals. */
const scheduler = nodeProcess?.getBuiltinModule?.('node:timers/promises').scheduler
const unfaked: Scheduler | undefined = scheduler && Object.getPrototypeOf(scheduler)

/** A wrapper that is taken for a fake does no harm: the stand-ins below are only slower. */
function isReal(candidate: unknown, name: string): boolean {
  return typeof candidate === 'function' && candidate.name === name && !('clock' in candidate || 'mock' in candidate)
}

class SchedulerTimeout implements Timeout {
  private controller = new AbortController()
  private keepsAlive = true

  constructor(
    private readonly callback: Callback,
    private readonly ms: number,
    private readonly repeats: boolean,
  ) {
    this.wait()
  }

  /** The wait starts afresh, so call this at once. */
  unref(): Timeout {
    this.keepsAlive = false
    return this.refresh()
  }

  refresh(): Timeout {
    if (this.controller.signal.aborted) return this
    this.controller.abort()
    this.controller = new AbortController()
    this.wait()
    return this
  }

  clear(): void {
    this.controller.abort()
  }

  private wait(): void {
    const { signal } = this.controller
    const ring = (): void => {
      if (signal.aborted) return
      if (this.repeats) this.wait()
      this.callback()
    }
    // The wait rejects only when it has been cleared.
    unfaked?.wait.call(scheduler, this.ms, { signal, ref: this.keepsAlive }).then(ring, () => {})
  }
}

const NAMES = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate'] as const
const areFaked = unfaked !== undefined && !NAMES.every((name) => isReal(timers[name], name))

type Start = (callback: Callback, ms: number) => Timeout
type Clear = (timeout: Timeout | undefined) => void

const clear: Clear = (timeout) => (timeout as SchedulerTimeout | undefined)?.clear()

export const setTimeout: Start = areFaked ? (work, ms) => new SchedulerTimeout(work, ms, false) : timers.setTimeout
export const setInterval: Start = areFaked ? (work, ms) => new SchedulerTimeout(work, ms, true) : timers.setInterval
export const clearTimeout = areFaked ? clear : (timers.clearTimeout as Clear)
export const clearInterval = areFaked ? clear : (timers.clearInterval as Clear)

/** Absent in browsers. */
export const setImmediate: (callback: Callback) => unknown = areFaked
  ? (work) => unfaked?.yield.call(scheduler).then(work)
  : timers.setImmediate

export const queueMicrotask: (callback: Callback) => void = isReal(globalThis.queueMicrotask, 'queueMicrotask')
  ? globalThis.queueMicrotask
  : (work) => void Promise.resolve().then(work)

/** Called from a microtask, this waits until no microtask is left. Browsers have no such moment, and use a microtask. */
export const nextTick: (callback: Callback) => unknown = isReal(nodeProcess?.nextTick, 'nextTick')
  ? nodeProcess.nextTick
  : (setImmediate ?? queueMicrotask)

const clock = nodeProcess?.getBuiltinModule?.('node:perf_hooks').performance ?? globalThis.performance

/** As `performance.now`. Sinon puts its fake on the object itself, in front of the class's method. */
export const realNow: () => number = (Object.getPrototypeOf(clock).now ?? clock.now).bind(clock)

/** As `Date.now`. */
export const realDate: () => number =
  isReal(Date.now, 'now') && `${Date.now}`.includes('[native code]')
    ? Date.now
    : () => Math.floor(clock.timeOrigin + realNow())

export function sleep(ms: number, keepsAlive = true): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms)
    if (!keepsAlive) timer.unref()
  })
}
