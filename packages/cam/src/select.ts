import { badConfig } from '@tpos/protocol'
import type { Session } from './session.js'
import { readWaitLimits, type WaitOptions, watchLimits } from './wait-limits.js'

const lastChosen = new WeakMap<Session, number>()
let choices = 0

/**
 * Waits until one of the sessions has something to receive, or has closed, and gives that session. If several are
 * ready, the session that was chosen longest ago wins.
 *
 * @example
 * const session = await select([orders, alerts])
 * const message = session.tryReceive()
 */
export function select(sessions: Iterable<Session>, options?: WaitOptions): Promise<Session> {
  return new Promise((resolve, reject) => {
    const all = [...sessions].sort((a, b) => (lastChosen.get(a) ?? 0) - (lastChosen.get(b) ?? 0))
    if (all.length === 0) throw badConfig('select needs at least one session.')
    const stop = (): void => {
      unwatch()
      for (const session of all) session.off('readable', look).off('close', look)
    }
    const look = (): void => {
      const ready = all.find(({ isReady }) => isReady)
      if (!ready) return
      stop()
      lastChosen.set(ready, ++choices)
      resolve(ready)
    }
    const unwatch = watchLimits(readWaitLimits(options, 'select'), 'select', (error) => {
      stop()
      reject(error)
    })
    for (const session of all) session.on('readable', look).on('close', look)
    look()
  })
}
