import { setImmediate } from 'node:timers'
import { Agenda } from '../../../lab/src/agenda.js'

/** Node runs all promise work between two immediates, even of one turn. So many to a turn is quicker than one. */
const EVENTS_PER_TURN = 64

/** The virtual clock of a run, and all that is due on it. */
export class Timeline {
  now = 1000
  events = 0
  private readonly agenda = new Agenda<() => void>()
  private alarm: { readonly at: number; ring(): void } | undefined

  schedule(delayMs: number, event: () => void): void {
    this.agenda.add(this.now + delayMs, event)
  }

  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => this.schedule(ms, resolve))
  }

  /** Sleeps until so many more events have run, or for `limitMs`. It thus tends to wake in the thick of things. */
  sleepThrough(events: number, limitMs: number): Promise<void> {
    return new Promise((ring) => {
      this.alarm = { at: this.events + events, ring }
      this.schedule(limitMs, ring)
    })
  }

  /** Runs each event, and all the promise work that follows from it, until `isOver` or nothing is due. */
  run(isOver: () => boolean, onThrow: (error: unknown) => void): Promise<void> {
    return new Promise((resolve) => {
      let left = 0
      let hasEnded = false
      const turn = (): void => {
        for (left = 0; left < EVENTS_PER_TURN; left++) setImmediate(step)
      }
      const step = (): void => {
        hasEnded ||= isOver() || this.agenda.nextAt === Infinity
        if (hasEnded) {
          resolve()
          return
        }
        if (--left === 0) turn()
        try {
          this.next()
        } catch (error) {
          onThrow(error)
        }
      }
      turn()
    })
  }

  private next(): void {
    if (this.events++ === this.alarm?.at) this.alarm.ring()
    else {
      this.now = this.agenda.nextAt
      this.agenda.take()()
    }
  }
}
