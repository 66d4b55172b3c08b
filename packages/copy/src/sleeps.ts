import { systemTime, type Time, type Timer } from '@tpos/link'
import type { Seats } from './seats.js'

interface Wait {
  readonly dueAt: number
  readonly callback: () => void
  timer: Timer
}

/** The `tx.sleep`s of the copies under test. Each ends in real time, or sooner if the test skips time. */
export class Sleeps {
  readonly time: Time = { ...systemTime, after: (ms, callback) => this.after(ms, callback) }
  /** How many sleeps have ended. */
  ended = 0
  private readonly waits = new Set<Wait>()
  private readonly copies: Pick<Seats, 'sleepers'>[] = []
  private skippedMs = 0

  /** Until the next sleep ends. */
  get dueInMs(): number {
    const dueAt = [...this.waits].reduce((first, { dueAt }) => Math.min(first, dueAt), Infinity)
    return Math.max(0, dueAt - this.now)
  }

  follow(seats: Pick<Seats, 'sleepers'>): void {
    this.copies.push(seats)
  }

  sleepers(): number[] {
    return this.copies.flatMap((seats) => seats.sleepers())
  }

  skip(ms: number): void {
    this.skippedMs += ms
    for (const wait of [...this.waits].sort((a, b) => a.dueAt - b.dueAt)) {
      wait.timer.cancel()
      const leftMs = wait.dueAt - this.now
      if (leftMs > 0) wait.timer = systemTime.after(leftMs, () => this.end(wait))
      else this.end(wait)
    }
  }

  private get now(): number {
    return systemTime.now() + this.skippedMs
  }

  private after(ms: number, callback: () => void): Timer {
    const wait: Wait = { dueAt: this.now + ms, callback, timer: systemTime.after(ms, () => this.end(wait)) }
    this.waits.add(wait)
    return {
      cancel: (): void => {
        wait.timer.cancel()
        this.waits.delete(wait)
      },
    }
  }

  private end(wait: Wait): void {
    this.waits.delete(wait)
    this.ended++
    wait.callback()
  }
}
