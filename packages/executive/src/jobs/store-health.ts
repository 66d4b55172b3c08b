import { type Logger, writeLog } from '@tpos/link'
import { gate, messageOf } from '@tpos/protocol'
import type { Store } from '@tpos/store'
import type { Clock } from '../host/clock.js'

/** An answer serves for this long, so that health checks cost the store at most one sync in that time. */
const FRESH_MS = 500
const PATIENCE_MS = 2000

export interface StoreHealthNeeds {
  readonly clock: Pick<Clock, 'read' | 'time'>
  readonly logger: Logger
  readonly store: Pick<Store, 'commit'>
}

/** Finds out whether the store works, by committing a unit that holds nothing. */
export class StoreHealth {
  /** false while there is no store, or a lazy store has not been opened. */
  isInUse = false
  private verdict: Promise<string | undefined> | undefined
  /** No second probe is sent while the first has no answer. */
  private staleAt = 0
  private isFailing = false

  constructor(private readonly needs: StoreHealthNeeds) {}

  /** Why the store is failing, or nothing if it is well. */
  async trouble(): Promise<string | undefined> {
    if (!this.isInUse) return undefined
    if (this.needs.clock.read() >= this.staleAt) this.verdict = this.probe()
    const trouble = await this.verdict
    // `/health` keeps the cause to itself, since it may name a path or an address.
    if (trouble && !this.isFailing) writeLog(this.needs.logger, 'error', {}, `a health check has failed: ${trouble}`)
    this.isFailing = trouble !== undefined
    return trouble
  }

  private probe(): Promise<string | undefined> {
    const { clock, store } = this.needs
    const { promise, resolve } = gate<string | undefined>()
    const timer = clock.time.after(PATIENCE_MS, () => resolve(`the store has not answered in ${PATIENCE_MS} ms.`))
    const settle = (trouble: string | undefined): void => {
      timer.cancel()
      resolve(trouble)
      this.verdict = Promise.resolve(trouble)
      this.staleAt = clock.read() + FRESH_MS
    }
    this.staleAt = Infinity
    store.commit([{}]).then(
      () => settle(undefined),
      (error) => settle(messageOf(error)),
    )
    return promise
  }
}
