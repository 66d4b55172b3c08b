import type { Scheduler } from '@tpos/kernel'
import type { Admission } from './admission/admission.js'
import type { Copies } from './copies/copies.js'
import { endIdleCopies } from './copies/idle-copies.js'
import type { LiveProcessor } from './copies/live-processor.js'
import type { Clock, Pace } from './host/clock.js'
import type { Loop } from './host/loop.js'
import type { Claimer } from './jobs/claimer.js'
import type { Lifecycle } from './lifecycle.js'
import type { LimitGate } from './limits/limit-gate.js'
import { endLimitLockup } from './limits/limit-lockups.js'
import type { History } from './observe/history.js'
import type { Observer } from './observe/observer.js'
import type { Trace } from './observe/trace.js'
import type { Terminator } from './transaction/terminator.js'
import type { Transaction } from './transaction/transaction.js'
import type { Chains } from './units/chains.js'
import type { Commitment } from './units/commitment.js'
import type { Starts } from './units/starts.js'

export interface RecurringWorkNeeds {
  readonly clock: Pick<Clock, 'now'>
  readonly loop: Pick<Loop, 'advance'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'run' | 'tasks' | 'retireIdle'>
  readonly processors: readonly LiveProcessor[]
  readonly terminator: Pick<Terminator, 'enforceDeadlines' | 'abort'>
  readonly limitGate: Pick<LimitGate, 'grant' | 'members' | 'bucketOf'>
  readonly lifecycle: Pick<Lifecycle, 'isOpen' | 'mayGoOn'>
  readonly admission: Pick<Admission, 'review'>
  readonly copies: Pick<Copies, 'makeWay' | 'tick' | 'pace'>
  readonly commitment: Pick<Commitment, 'isCongested'>
  readonly starts: Pick<Starts, 'divert'>
  readonly chains: Pick<Chains, 'tick'>
  readonly claimer: Pick<Claimer, 'pump'>
  readonly observer: Pick<Observer, 'passed'>
  readonly trace: Pick<Trace, 'flush'> | undefined
  readonly history: Pick<History, 'tick'> | undefined
}

/** What the executive does again and again: a pass after each event, and a tick as time goes by. */
export class RecurringWork {
  constructor(private readonly needs: RecurringWorkNeeds) {}

  /** Lets the scheduler make every decision that can now be made. */
  pass(): void {
    const { clock, scheduler, lifecycle, admission, copies, commitment, starts, observer } = this.needs
    if (!lifecycle.mayGoOn()) return
    this.needs.limitGate.grant()
    if (!commitment.isCongested) scheduler.run(clock.now)
    starts.divert()
    observer.passed(clock.now)
    copies.makeWay()
    admission.review()
  }

  /** Enforces timeouts, deadlines and the limits on memory, and looks for lockups and jobs. Gives the pace to go on at. */
  tick(): Pace {
    const { clock, loop, scheduler, terminator, lifecycle, copies, chains, claimer, trace } = this.needs
    copies.tick()
    endIdleCopies(this.needs.processors, scheduler, clock.now)
    terminator.enforceDeadlines(clock.now)
    chains.tick(clock.now)
    endLimitLockup(this.needs.limitGate, terminator)
    claimer.pump()
    trace?.flush()
    loop.advance()
    this.needs.history?.tick()
    const { pace } = copies
    return pace !== 'crowded' && (scheduler.tasks > 0 || !lifecycle.isOpen) ? 'working' : pace
  }
}
