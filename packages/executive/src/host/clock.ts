import { performance } from 'node:perf_hooks'
import { clearInterval, setImmediate, setInterval } from 'node:timers'

/**
 * - `crowded`: transactions share a copy, so a slow one may be holding back others' results or starts.
 * - `working`: timeouts and memory need watching.
 * - `watching`: the same with no transaction admitted, so the process is free to exit.
 * - `idle`: often enough to notice a leftover timer that hangs or runs away.
 */
const TICK_MS = { crowded: 4, working: 10, watching: 10, idle: 250 }

export type Pace = keyof typeof TICK_MS

/** The executive's one timer. All timeouts and watches hang on its tick, so a call needs no timer of its own. */
export class Clock {
  /** The latest reading, for work that follows closely on one. */
  now = performance.now()
  private isStopped = false
  private tickedAt = 0
  private pace: Pace | undefined
  private timer: NodeJS.Timeout | undefined

  /** `tick` gives the pace to go on at. */
  constructor(private readonly tick: () => Pace) {}

  read(): number {
    this.now = performance.now()
    return this.now
  }

  /** Speeds up to `pace`. Only a tick slows the clock down. */
  hurry(pace: 'crowded' | 'working'): void {
    if (this.pace !== 'crowded') this.setPace(pace)
  }

  stop(): void {
    clearInterval(this.timer)
    this.isStopped = true
  }

  // After the host has been blocked, results that came in time may still be in a pipe. Let I/O go first.
  private readonly onTimer = (): void => {
    const tick = (): void => this.setPace(this.tick())
    const previous = this.tickedAt
    this.tickedAt = performance.now()
    if (this.tickedAt - previous > 2 * TICK_MS.working) setImmediate(tick)
    else tick()
  }

  private setPace(pace: Pace): void {
    if (pace === this.pace || this.isStopped) return
    clearInterval(this.timer)
    this.pace = pace
    this.timer = setInterval(this.onTimer, TICK_MS[pace])
    if (pace === 'watching' || pace === 'idle') this.timer.unref()
  }
}
