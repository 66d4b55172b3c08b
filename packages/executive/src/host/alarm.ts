import type { Timer } from '@tpos/link'
import type { Clock } from './clock.js'

/** The store's clock is the wall's, which may jump, or run on while the machine sleeps. So an alarm rings at least this often. */
const MAX_WAIT_MS = 60_000

/** Rings once, at the earliest of the times that it has been set for. */
export class Alarm {
  private timer: Timer | undefined
  private dueAt = Infinity

  constructor(
    private readonly clock: Pick<Clock, 'read' | 'time'>,
    private readonly ring: () => void,
    private readonly keepsAlive = false,
  ) {}

  get dueInMs(): number {
    return Math.max(0, this.dueAt - this.clock.read())
  }

  setIn(ms: number): void {
    const dueAt = this.clock.read() + ms
    if (dueAt >= this.dueAt) return
    this.cancel()
    this.dueAt = dueAt
    const ring = (): void => {
      this.dueAt = Infinity
      this.clock.read()
      this.ring()
    }
    this.timer = this.clock.time.after(Math.min(ms + 1, MAX_WAIT_MS), ring, this.keepsAlive)
  }

  cancel(): void {
    this.timer?.cancel()
    this.dueAt = Infinity
  }
}
