import type { Time, Timer } from '@tpos/link'

interface Pending {
  dueAt: number
  readonly everyMs: number | undefined
  readonly keepsAlive: boolean
  readonly callback: () => void
}

/** Time that moves only when a test says so. */
export class ManualTime implements Time {
  private current = 1000
  private readonly pending = new Set<Pending>()

  /** Whether a timer would keep the process from exiting. */
  get keepsAlive(): boolean {
    return [...this.pending].some(({ keepsAlive }) => keepsAlive)
  }

  now(): number {
    return this.current
  }

  date(): number {
    return 1_700_000_000_000 + this.current
  }

  after(ms: number, callback: () => void, keepsAlive = true): Timer {
    return this.add({ dueAt: this.current + ms, everyMs: undefined, keepsAlive, callback })
  }

  every(ms: number, callback: () => void, keepsAlive = true): Timer {
    return this.add({ dueAt: this.current + ms, everyMs: ms, keepsAlive, callback })
  }

  soon(callback: () => void): void {
    this.after(0, callback)
  }

  /** Moves on by `ms`, and calls each timer at its time. */
  advance(ms: number): void {
    const until = this.current + ms
    for (let next = this.first(); next && next.dueAt <= until; next = this.first()) {
      this.current = Math.max(this.current, next.dueAt)
      if (next.everyMs === undefined) this.pending.delete(next)
      else next.dueAt = this.current + next.everyMs
      next.callback()
    }
    this.current = until
  }

  /** Moves on by `ms` without calling a timer, as when the thread is blocked. */
  block(ms: number): void {
    this.current += ms
  }

  private add(timer: Pending): Timer {
    this.pending.add(timer)
    return { cancel: () => void this.pending.delete(timer) }
  }

  private first(): Pending | undefined {
    return [...this.pending].sort((a, b) => a.dueAt - b.dueAt)[0]
  }
}

/** Resolves once all promise work that is ready has been done. */
export const settle = (): Promise<void> => new Promise((resolve) => setImmediate(resolve))
