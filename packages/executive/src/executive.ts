// Builds the rooms and connects them, and does nothing else. A room that needs a later room reaches it through a
// function.

import { type Copy, resolvePolicy, Scheduler } from '@tpos/kernel'
import { Ids, writeLog } from '@tpos/link'
import { Batcher, type Commit, type JobRecord, type Verdict } from '@tpos/store'
import { Admission } from './admission/admission.js'
import { authorizer } from './admission/authority.js'
import { InputSpace } from './admission/input-space.js'
import { Keys } from './admission/keys.js'
import { RouteTable } from './admission/route-table.js'
import { Controls } from './controls.js'
import type { Copies } from './copies/copies.js'
import type { LiveProcessor } from './copies/live-processor.js'
import type { Reloader } from './copies/reloader.js'
import { buildCopies, type CopiesRoom } from './copies/room.js'
import { Clock } from './host/clock.js'
import type { Closing } from './host/closing.js'
import type { Limits } from './host/limits.js'
import { Loop } from './host/loop.js'
import { buildJobs, type JobsRoom } from './jobs/room.js'
import { type CloseOptions, Lifecycle, type LifecycleNeeds } from './lifecycle.js'
import { LimitGate } from './limits/limit-gate.js'
import { Mailboxes } from './mail/mailboxes.js'
import { History } from './observe/history.js'
import { type InspectOptions, inspect, type Workings } from './observe/inspection.js'
import { Observer } from './observe/observer.js'
import { type Stats, takeStats } from './observe/stats.js'
import { Trace } from './observe/trace.js'
import type { Config } from './options.js'
import { RecurringWork } from './recurring-work.js'
import { Census } from './transaction/census.js'
import type { Authorize, RouteOwner, Routes } from './transaction/route.js'
import { Terminator } from './transaction/terminator.js'
import type { Transaction } from './transaction/transaction.js'
import { buildUnits } from './units/room.js'

/** The rooms of a running executive, for the packages above it. */
export interface Executive
  extends Omit<JobsRoom, 'startMarks' | 'progress' | 'jobLimits' | 'submissions' | 'declarer' | 'clusterWatch'> {
  readonly limitGate: LimitGate
  readonly config: Config
  readonly closing: Closing
  readonly scheduler: Scheduler<Transaction>
  readonly commits: Batcher<Commit, Verdict>
  readonly finds: Batcher<string, JobRecord | undefined>
  readonly processors: readonly RouteOwner[]
  readonly routes: Routes
  readonly authorize: Authorize
  readonly admission: Admission
  readonly copies: Copies
  readonly reloader: Reloader
  readonly mailboxes: Mailboxes
  readonly controls: Controls
  readonly observer: Observer
  /** Kept only if there is a master to read it. */
  readonly history: History | undefined
  /** Told when a terminal's conversation has changed in the store. */
  onTurn?: (terminal: string) => void
  stats(): Stats
  inspect(options: InspectOptions & { limit: number }): Workings
  close(options?: CloseOptions): Promise<void>
}

/** Resolves once the store is open and each processor has been loaded and checked. */
// biome-ignore format: one room at a time
export async function startExecutive(config: Config): Promise<Executive> {
  const { store, logger, time, chance, terminals, isDebugging, loadTimeoutMs, residentBytes, watches } = config
  const { core, cpus, maxTasks, maxBytes, policy } = config
  const limits: Limits = { core, cpus, maxTasks, maxBytes }

  const clock = new Clock(time, () => recurring.tick())
  const closing: LifecycleNeeds['closing'] = { closesAt: undefined, isStopping: false }
  const loop = new Loop(clock, closing, () => recurring.pass())
  const ids = new Ids(time, chance)
  const commits = new Batcher<Commit, Verdict>((units) => store.commit(units), loop.wake, store.commitsAtOnce)
  const finds = new Batcher<string, JobRecord | undefined>((jobs) => store.find(jobs), () => loop.advanceSoon())
  const processors: LiveProcessor[] = []
  const turned = (terminal: string): void => executive.onTurn?.(terminal)
  const scheduler: Scheduler<Transaction> = new Scheduler({ ...limits, policy }, {
    load: (copy, swapped) => driver.load(copy, swapped),
    dispatch: (copy, tasks) => driver.dispatch(copy, tasks),
    stop: (copy) => driver.stop(copy),
    displace: (task) => driver.displace(task),
    complain: (error) => driver.complain(error),
    ran: (task, now, cpuMs) => observer.ran(task, now, cpuMs),
  })

  const trace = config.trace === undefined ? undefined : new Trace({ logger, limits, processors, policy: resolvePolicy(policy ?? 'fair') }, config.trace)
  const observer = new Observer({ clock, scheduler, processors, trace })

  const inputSpace = new InputSpace()
  const terminator: Terminator = new Terminator({
    clock, loop, closing, scheduler, inputSpace, observer,
    keys: { committed: (call, result) => keys.committed(call, result), leave: (call) => keys.leave(call) },
    units: {
      halt: (transaction, reason, cpuMs) => chains.halt(transaction, reason, cpuMs),
      hasReservation: (root) => contests.reservationOf(root) !== undefined,
      release: (root) => reserving.release(root),
    },
    interruptWait: (root, error) => resultWaiters.interrupt(root, error),
  })

  const history = config.masters && new History({ time, scheduler, observer, terminator, residentBytes })

  const authorize = authorizer(logger)
  const routes: RouteTable = new RouteTable({
    whyAbsent: (keyword) => catalog.whyAbsent(keyword),
    onListed(owner: RouteOwner): void {
      limitGate.reloaded()
      jobs.declarer.changed()
      history?.listed(owner.routes)
    },
  })
  const limitGate: LimitGate = new LimitGate({
    clock, loop, scheduler,
    reserving: { giveUp: (root) => reserving.giveUp(root) },
    jobStarted: (job) => jobs.jobLimits.report(job, true),
  })
  const keys: Keys = new Keys({
    clock, loop, store, finds, scheduler, terminator, limitGate,
    resultWaiters: { repeat: (call, job) => resultWaiters.repeat(call, job), refresh: (id) => resultWaiters.refresh(id) },
    claimer: { ended: (job) => claimer.ended(job) },
  })
  const mailboxes = new Mailboxes({ clock, store, commits })

  const jobs: JobsRoom = buildJobs({
    clock, loop, closing, logger, ids, chance, limits, store, commits, finds, scheduler, terminator,
    routes, processors, authorize, keys, limitGate, mailboxes, turned, observer,
    listings: config.listings.length,
    keepsAlive: !config.listings[0]?.local,
    onceEffects: { untilSettled: (root) => onceEffects.untilSettled(root) },
  })
  const { doubts, claimer, claimedJobs, startMarks, submissions, resultWaiters, jobVerbs } = jobs
  config.producers.onWrite = (): void => jobs.foreignChanges.noticed()
  const admission = new Admission({
    clock, loop, closing, logger, scheduler, terminator, routes, authorize, inputSpace, keys, limitGate, jobVerbs, observer,
  })
  const { contests, pipeline, reserving, starts, conflicts, chains, commitment, unitEnds, onceEffects, handlerRequests } = buildUnits({
    clock, loop, closing, logger, ids, store, commits, scheduler, terminator,
    routes, authorize, keys, limitGate, claimer, startMarks, submissions, resultWaiters, doubts, mailboxes, turned, observer,
    promptExpiryMs: terminals.expiry,
    mailBounds: { maxWaiting: terminals.maxMail, expiryMs: terminals.expiry },
    hasKeyword: (copy, { name }) => copies.liveOf(copy)?.version?.manifest.keywords.has(name) !== false,
  })
  const { copies, catalog, reloader, driver }: CopiesRoom = buildCopies({
    clock, loop, closing, logger, limits, store, scheduler, terminator, isDebugging, loadTimeoutMs, residentBytes, watches,
    routes, processors, inputSpace, starts, pipeline, handlerRequests, unitEnds, conflicts, claimer, resultWaiters, observer,
  })

  const census = new Census({
    scheduler, processors,
    waiters: () => [...reserving.waiters(), ...keys.waiters(), ...limitGate.waiters(), ...chains.roots(), ...resultWaiters.waiters()],
  })
  const lifecycle = new Lifecycle({
    clock, loop, closing, logger, store, scheduler, terminator, processors, admission, keys, catalog, copies, commitment,
    ...jobs, limitGate, mailboxes, trace,
  })
  const recurring: RecurringWork = new RecurringWork({
    clock, loop, scheduler, processors, terminator, lifecycle, admission, copies, commitment, limitGate, starts, chains, claimer, observer, trace, history,
  })
  const versionOf = (copy: Copy<Transaction>): number => (copies.liveOf(copy)?.version ?? catalog.ownerOf(copy.processor).version).number

  const executive: Executive = {
    config, closing, scheduler, commits, finds, processors, routes, authorize, admission, copies, reloader, mailboxes, observer,
    ...jobs, limitGate, history,
    controls: new Controls({ clock, loop, scheduler, terminator, census, routes, catalog, limitGate, claimer, claimedJobs, jobVerbs }),
    stats: () => takeStats({ scheduler, terminator, processors, keys, conflicts, starts, chains, claimer, observer }),
    inspect: (options) => inspect({ clock, scheduler, routes, processors, census, versionOf, keys, limitGate, reserving, commitment }, options),
    close: (options) => lifecycle.close(options),
  }
  if (isDebugging && !config.listings[0]?.local) writeLog(logger, 'warn', {}, 'the inspector is open, so timeouts are suspended')
  await lifecycle.open(config.listings)
  return executive
}
