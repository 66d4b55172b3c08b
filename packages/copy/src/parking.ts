import type { Time, Timer } from '@tpos/link'
import { type Gate, gate } from '@tpos/protocol'

/** The waits of one run in `tx.sleep` and `tx.yield`. Each ends when its time is up and the run has a CPU again. */
export class Parking {
  /** Each wait, with its timer while it still sleeps. */
  private readonly waits = new Map<Gate, Timer | undefined>()
  private hasAskedForCpu = false

  constructor(
    private readonly time: Pick<Time, 'after'>,
    private readonly askForCpu: () => void,
  ) {}

  get isParked(): boolean {
    return this.waits.size > 0
  }

  get isAsleep(): boolean {
    return this.isParked && [...this.waits.values()].every((timer) => timer !== undefined)
  }

  add(): Gate {
    const wait = gate()
    this.waits.set(wait, undefined)
    return wait
  }

  /** Without `ms`, the wait is only for a CPU. */
  sleep(wait: Gate, ms: number | undefined): void {
    if (ms === undefined) this.wake(wait)
    else
      this.waits.set(
        wait,
        this.time.after(ms, () => this.wake(wait)),
      )
  }

  resume(): void {
    this.hasAskedForCpu = false
    for (const [wait, timer] of this.waits) {
      if (timer) continue
      this.waits.delete(wait)
      wait.resolve()
    }
  }

  /** Without a `reason` the handler has returned, and a sleep that lost a race to the result is simply dropped. */
  end(reason: Error | undefined): void {
    for (const [wait, timer] of this.waits) {
      timer?.cancel()
      if (reason) wait.reject(reason)
    }
  }

  private wake(wait: Gate): void {
    this.waits.set(wait, undefined)
    if (this.hasAskedForCpu) return
    this.hasAskedForCpu = true
    this.askForCpu()
  }
}
