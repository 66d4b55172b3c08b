// Keeps the calls that cannot end yet, such as a `receive` with nothing to receive.
import { CamError } from './errors.js'
import { type WaitLimits, watchLimits } from './wait-limits.js'

const MAX_WAITERS = 65_536

/** What an attempt returns if its call must go on waiting. */
export const NOT_YET = Symbol('not yet')

/** The waiting calls of one verb, such as `send`. Only the first call is tried, so the calls end in order. */
export class WaitQueue {
  /** Each function tries its call again, and returns whether the call has ended. */
  private readonly waiters: (() => boolean)[] = []
  private isTrying = false

  get isEmpty(): boolean {
    return this.waiters.length === 0
  }

  /** Queues a call. `attempt` returns the call's result, or `NOT_YET`, or throws. */
  add<T>(verb: string, limits: WaitLimits, attempt: () => T | typeof NOT_YET): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.waiters.length >= MAX_WAITERS) {
        throw new CamError('OVERLOADED', `${MAX_WAITERS} calls of ${verb} are waiting already. Await some first.`)
      }
      const giveUp = (error: CamError): void => {
        this.waiters.splice(this.waiters.indexOf(waiter), 1)
        unwatch?.()
        reject(error)
        this.retry()
      }
      const unwatch = limits.signal || limits.timeout !== undefined ? watchLimits(limits, verb, giveUp) : undefined
      const waiter = (): boolean => {
        try {
          const result = attempt()
          if (result === NOT_YET) return false
          resolve(result)
        } catch (error) {
          reject(error)
        }
        unwatch?.()
        return true
      }
      if (this.waiters.push(waiter) === 1) this.retry()
    })
  }

  retry(): void {
    if (this.isTrying) return
    this.isTrying = true
    while (this.waiters[0]?.()) this.waiters.shift()
    this.isTrying = false
  }
}
