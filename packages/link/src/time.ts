// The clocks and timers that the executive uses, as an interface and as Node gives them.

import { clearInterval, clearTimeout, realDate, realNow, setImmediate, setInterval, setTimeout } from '@tpos/protocol'

export interface Timer {
  cancel(): void
}

/** The clocks and timers of the host and its copies. A simulation gives them virtual clocks and timers. */
export interface Time {
  /** Milliseconds on a clock that never goes back. */
  now(): number
  /** Milliseconds since 1970. */
  date(): number
  /** The timer keeps the process alive unless `keepsAlive` is false. */
  after(ms: number, callback: () => void, keepsAlive?: boolean): Timer
  every(ms: number, callback: () => void, keepsAlive?: boolean): Timer
  /** Calls back once the input and output that is ready has been handled. */
  soon(callback: () => void): void
}

export const systemTime: Time = {
  now: realNow,
  date: realDate,
  after(ms: number, callback: () => void, keepsAlive = true): Timer {
    const timer = setTimeout(callback, ms)
    if (!keepsAlive) timer.unref()
    return { cancel: () => clearTimeout(timer) }
  },
  every(ms: number, callback: () => void, keepsAlive = true): Timer {
    const timer = setInterval(callback, ms)
    if (!keepsAlive) timer.unref()
    return { cancel: () => clearInterval(timer) }
  },
  soon: (callback) => void setImmediate(callback),
}
