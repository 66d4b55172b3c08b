import type { Time, Timer } from '@tpos/link'

/**
 * - `crowded`: transactions share a copy, so a slow handler may be holding back others' results or starts.
 * - `working`: timeouts and memory need watching.
 * - `watching`: the same with no transaction admitted, so the process is free to exit.
 * - `idle`: often enough to notice a leftover timer that hangs or runs away.
 */
const TICK_MS = { crowded: 4, working: 10, watching: 10, idle: 250 }

export type Pace = keyof typeof TICK_MS

/** The executive's time. All timeouts and watches hang on its one tick, so a call needs no timer of its own. */
export class Clock {
  /** The latest reading, for work that follows closely on a reading. */
  now: number
  private isStopped = false
  private tickedAt = 0
  private pace: Pace | undefined
  private ticker: Timer | undefined

  /** `tick` gives the pace to go on at. */
  constructor(
    readonly time: Time,
    private readonly tick: () => Pace,
  ) {
    this.now = time.now()
  }

  read(): number {
    this.now = this.time.now()
    return this.now
  }

  sleep(ms: number, keepsAlive = true): Promise<void> {
    return new Promise((resolve) => this.time.after(ms, resolve, keepsAlive))
  }

  /** Speeds up to `pace`. Only a tick slows the clock down. */
  hurry(pace: 'crowded' | 'working'): void {
    if (this.pace !== 'crowded') this.setPace(pace)
  }

  stop(): void {
    this.ticker?.cancel()
    this.isStopped = true
  }

  // After the host has been blocked, results that came in time may still be in a pipe. Let I/O go first.
  private readonly onTimer = (): void => {
    const tick = (): void => this.setPace(this.tick())
    const previous = this.tickedAt
    this.tickedAt = this.time.now()
    if (this.tickedAt - previous > 2 * TICK_MS.working) this.time.soon(tick)
    else tick()
  }

  private setPace(pace: Pace): void {
    if (pace === this.pace || this.isStopped) return
    this.ticker?.cancel()
    this.pace = pace
    this.ticker = this.time.every(TICK_MS[pace], this.onTimer, pace === 'crowded' || pace === 'working')
  }
}
