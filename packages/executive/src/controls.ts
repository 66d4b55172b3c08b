import { isNiced, type Scheduler } from '@tpos/kernel'
import { badConfig, TposError } from '@tpos/protocol'
import type { Catalog } from './copies/catalog.js'
import type { Clock } from './host/clock.js'
import type { Loop } from './host/loop.js'
import type { ClaimedJobs } from './jobs/claimed-jobs.js'
import type { Claimer } from './jobs/claimer.js'
import type { JobVerbs } from './jobs/job-verbs.js'
import type { LimitGate } from './limits/limit-gate.js'
import type { Census } from './transaction/census.js'
import type { Routes } from './transaction/route.js'
import type { Terminator } from './transaction/terminator.js'
import { followsKeyword, type Transaction } from './transaction/transaction.js'

const cancelled = ({ name }: Transaction): TposError =>
  new TposError('CANCELLED', `${name} was cancelled by the master (an operator's command).`)

export interface ControlsNeeds {
  readonly clock: Pick<Clock, 'read'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'hold' | 'release' | 'adjust'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly census: Pick<Census, 'all'>
  readonly routes: Pick<Routes, 'known'>
  readonly catalog: Pick<Catalog, 'ownerOf'>
  readonly limitGate: Pick<LimitGate, 'paused' | 'enter'>
  readonly claimer: Pick<Claimer, 'survey'>
  readonly claimedJobs: Pick<ClaimedJobs, 'giveBack'>
  readonly jobVerbs: Pick<JobVerbs, 'cancel'>
}

/** What the master can do to the work of a running executive. */
export class Controls {
  constructor(private readonly needs: ControlsNeeds) {}

  /** The keyword's calls then wait in memory, and its jobs in the store, where another node may take them. */
  pause(keyword: string): void {
    const { routes, scheduler, claimedJobs, clock } = this.needs
    const route = routes.known(keyword)
    if (route.fullName.startsWith('$'))
      throw badConfig(`${route.fullName} is a service keyword, which only tpos calls, so it cannot be paused.`)
    scheduler.hold(route.scheduled, clock.read())
    this.needs.limitGate.paused(route)
    claimedJobs.giveBack()
    this.needs.loop.advanceSoon()
  }

  resume(keyword: string): void {
    const { routes, scheduler, claimer, clock } = this.needs
    const { scheduled, limits } = routes.known(keyword)
    const held = limits ? [...(scheduled.held ?? [])].sort((a, b) => a.id - b.id) : []
    scheduler.release(scheduled, clock.read())
    for (const { data: call } of held) this.needs.limitGate.enter(call)
    claimer.survey()
    this.needs.loop.advanceSoon()
  }

  /** The change holds for the calls that wait, too, unless a call has a priority of its own. */
  adjust(keyword: string, settings: { priority?: number | undefined; bypass?: number | undefined }): void {
    const { routes, scheduler, catalog } = this.needs
    const { scheduled } = routes.known(keyword)
    const owner = catalog.ownerOf(scheduled.processor)
    const wasNiced = isNiced(owner.processor)
    scheduler.adjust(scheduled, settings, followsKeyword)
    // A thread cannot take back a low priority of the operating system.
    if (isNiced(owner.processor) !== wasNiced) owner.retireCopies()
    this.needs.loop.advanceSoon()
  }

  /** False if the transaction has ended, or its commit has begun. */
  async cancel(id: number | string): Promise<boolean> {
    const { jobVerbs, terminator } = this.needs
    if (typeof id === 'string') return jobVerbs.cancel(id)
    const root = this.needs.census.all().find((transaction) => transaction.root.task.id === id)?.root
    if (root?.job) return jobVerbs.cancel(root.job.id)
    if (root) terminator.abort(root, cancelled(root))
    return root !== undefined
  }

  /** Stops the calls of a user, and not their jobs or service transactions. */
  cancelCallsOf(user: string): void {
    const roots = new Set(this.needs.census.all().map(({ root }) => root))
    for (const root of roots)
      if (!root.job && !root.name.startsWith('$') && root.task.user === user)
        this.needs.terminator.abort(root, cancelled(root))
  }
}
