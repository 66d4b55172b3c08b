// Gathers the counts of every room into the snapshot that `stats` gives.
import type { Counts, Scheduler } from '@tpos/kernel'
import type { Route, RouteOwner } from '../transaction/route.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import { type Meter, type Times, timesOf } from './meter.js'
import type { Observer } from './observer.js'

export interface KeywordStats {
  /** Transactions admitted. */
  uses: number
  /** From admission to dispatch, for transactions that have run and ended. */
  wait: { meanMs: number; maxMs: number }
  cpuMs: number
  committed: number
  aborted: number
  active: number
  /** Until a loaded copy had a seat for it. This and the next two count each run of a handler. */
  coreWait: Times
  /** From then until dispatch. */
  cpuWait: Times
  /** From dispatch until the handler's end. */
  run: Times
  /** From then until its unit was on disk, for those that store anything. */
  commit: Times
  /** As they stand now. */
  priority: number
  bypass: number
  paused: boolean
}

/** A snapshot. `received` is always `committed + aborted + active`. */
export interface Stats extends Counts {
  committed: number
  aborted: number
  /** `aborted` by error code. Errors that handlers threw count as `THROWN`. */
  abortedBy: Record<string, number>
  /** Admitted and not ended. */
  active: number
  /** Calls turned away without being admitted. */
  refused: number
  /** Calls refused or aborted with `TOO_LARGE`. */
  overflows: number
  /** Time in all handlers. */
  cpuMs: number
  /** Questions put to terminals. */
  dialogs: number
  /** Lines that terminals have opened, and those that they have now. */
  logons: number
  terminals: number
  /** Times a transaction was started again because its copy was lost, or to end a lockup. */
  reruns: number
  /** Times a unit found that what it had read had changed. */
  conflicts: number
  /** Times a unit kept a reservation while it ran again. */
  reservations: number
  /** Transactions aborted or started again to end a lockup. */
  lockups: number
  /** Members of spawn chains. They are not counted in `received`. */
  spawns: number
  /** Calls that found their key in the store, and so did not run. */
  repeats: number
  /** Stored jobs that no processor had the keyword for when the store was opened, counted by keyword. */
  stranded: Record<string, number>
  /** Copies that hold core now. */
  copies: number
  core: { size: number; used: number; peak: number }
  keywords: Record<string, KeywordStats>
}

export interface TakeStatsNeeds {
  readonly scheduler: Pick<Scheduler<Transaction>, 'counts' | 'tasks' | 'core'>
  readonly terminator: Pick<Terminator, 'committed' | 'aborted' | 'abortedBy' | 'reruns'>
  readonly observer: Observer
  readonly processors: readonly RouteOwner[]
  readonly conflicts: { readonly count: number; readonly holds: number }
  readonly starts: { readonly holds: number }
  readonly chains: { readonly spawns: number; readonly lockups: number; readonly members: { readonly size: number } }
  readonly keys: { readonly repeats: number }
  readonly claimer: { readonly stranded: Record<string, number> }
}

export function takeStats(needs: TakeStatsNeeds): Stats {
  const { scheduler, terminator, conflicts, starts, chains, observer } = needs
  const { processors } = needs
  return {
    ...scheduler.counts,
    received: scheduler.counts.received - chains.spawns,
    committed: terminator.committed,
    aborted: terminator.aborted,
    abortedBy: { ...terminator.abortedBy },
    active: scheduler.tasks - chains.members.size,
    refused: observer.refused,
    overflows: observer.overflows,
    cpuMs: processors.flatMap(({ processor }) => processor.keywords).reduce((sum, { cpuMs }) => sum + cpuMs, 0),
    dialogs: observer.dialogs,
    logons: observer.logons,
    terminals: observer.terminals,
    reruns: terminator.reruns,
    conflicts: conflicts.count,
    reservations: conflicts.holds + starts.holds,
    lockups: chains.lockups,
    spawns: chains.spawns,
    repeats: needs.keys.repeats,
    stranded: needs.claimer.stranded,
    copies: processors.reduce((sum, { processor }) => sum + processor.copies.length, 0),
    core: scheduler.core,
    keywords: Object.fromEntries(
      processors.flatMap(({ routes }) =>
        routes.map((route) => [route.fullName, statsOf(route, observer.meters.of(route))]),
      ),
    ),
  }
}

function statsOf({ scheduled, active }: Route, meter: Meter): KeywordStats {
  const { uses, runs, waitMs, maxWaitMs, cpuMs, priority, bypass, held } = scheduled
  return {
    uses,
    wait: { meanMs: runs && waitMs / runs, maxMs: maxWaitMs },
    cpuMs,
    committed: meter.committed,
    aborted: meter.aborted,
    active,
    coreWait: timesOf(meter.coreWait),
    cpuWait: timesOf(meter.cpuWait),
    run: timesOf(meter.run),
    commit: timesOf(meter.commit),
    priority,
    bypass,
    paused: held !== undefined,
  }
}
