import type { Cluster } from '@tpos/store'
import { Alarm } from '../host/alarm.js'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { ClaimedJobs } from './claimed-jobs.js'
import type { Claimer } from './claimer.js'
import type { ResultWaiters } from './result-waiters.js'
import type { Schedules } from './schedules.js'

/** Of the jobs that someone waits for, each look takes so many, in rotation. */
const LOOK_JOBS = 10_000
/** However often producers write, the jobs in hand are checked at most this often. */
const GATHER_MS = 100

export interface ForeignChangesNeeds {
  readonly clock: Pick<Clock, 'read' | 'time'>
  readonly closing: Closing
  readonly store: Pick<Cluster, 'leases'>
  readonly claimer: Pick<Claimer, 'survey'>
  readonly claimedJobs: Pick<ClaimedJobs, 'dropLost' | 'holds'>
  readonly resultWaiters: Pick<ResultWaiters, 'refresh' | 'watchedJobs' | 'wantsProgress'>
  readonly schedules: Pick<Schedules, 'look'>
}

/** Finds what producers and other nodes have done to jobs and schedules. */
export class ForeignChanges {
  private unchecked: string[] = []
  private readonly alarm: Alarm

  constructor(private readonly needs: ForeignChangesNeeds) {
    const check = async (): Promise<void> => {
      // The next use of the store reports its trouble, and the store refuses the commits of lost jobs.
      await this.checkJobs().catch(() => {})
      if (this.unchecked.length > 0) this.alarm.setIn(GATHER_MS)
    }
    this.alarm = new Alarm(needs.clock, () => needs.closing.isStopping || void check())
  }

  /** A producer has written to an SQLite store. */
  noticed(): void {
    if (this.needs.closing.isStopping) return
    this.needs.claimer.survey()
    this.unchecked = []
    this.alarm.setIn(GATHER_MS)
  }

  async checkJobs(): Promise<void> {
    const { store, resultWaiters, claimedJobs, schedules } = this.needs
    schedules.look()
    if (this.unchecked.length === 0) this.unchecked = resultWaiters.watchedJobs()
    const ids = this.unchecked.splice(0, LOOK_JOBS).filter((id) => !claimedJobs.holds(id))
    const leases = ids.length > 0 ? await store.leases(ids) : []
    for (const [i, id] of ids.entries())
      if (leases[i] === undefined || resultWaiters.wantsProgress(id)) resultWaiters.refresh(id)
    await claimedJobs.dropLost(store)
  }
}
