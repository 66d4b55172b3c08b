import { isNiced } from '@tpos/kernel'
import { badConfig, show, TposError } from '@tpos/protocol'
import type { LiveProcessor } from './copies/live-processor.js'
import type { Machine } from './machine.js'
import { allTransactions } from './observe/inspection.js'
import { followsKeyword, type Transaction } from './transaction/transaction.js'

const cancelled = ({ name }: Transaction): TposError =>
  new TposError('CANCELLED', `${name} was cancelled by the master.`)

/** What the master can do to the work of a running executive. */
export class Controls {
  constructor(private readonly machine: Machine) {}

  /** Its calls wait in memory, and its jobs in the store, where another node may take them. */
  pause(keyword: string): void {
    const { routes, scheduler, claimedJobs, clock } = this.machine
    const route = routes.known(keyword)
    if (route.fullName.startsWith('$')) throw badConfig(`${route.fullName} is a service, and cannot be paused.`)
    scheduler.hold(route.scheduled, clock.read())
    claimedJobs.giveBack()
    this.machine.loop.advanceSoon()
  }

  resume(keyword: string): void {
    const { routes, scheduler, claimer, clock } = this.machine
    scheduler.release(routes.known(keyword).scheduled, clock.read())
    claimer.survey()
    this.machine.loop.advanceSoon()
  }

  /** It holds for the calls that wait, too, unless they have a priority of their own. */
  adjust(keyword: string, settings: { priority?: number | undefined; bypass?: number | undefined }): void {
    const { routes, scheduler } = this.machine
    const { scheduled } = routes.known(keyword)
    const owner = routes.known(keyword).owner as LiveProcessor
    const wasNiced = isNiced(owner.processor)
    scheduler.adjust(scheduled, settings, followsKeyword)
    // A thread cannot take back a low priority of the operating system.
    if (isNiced(owner.processor) !== wasNiced) owner.retireCopies()
    this.machine.loop.advanceSoon()
  }

  /** False if it has ended, or its commit has begun. */
  async cancel(id: number | string): Promise<boolean> {
    const { jobVerbs, terminator } = this.machine
    if (typeof id === 'string') return jobVerbs.cancel(id)
    const root = allTransactions(this.machine).find((transaction) => transaction.root.task.id === id)?.root
    if (root?.job) return jobVerbs.cancel(root.job.id)
    if (root) terminator.abort(root, cancelled(root))
    return root !== undefined
  }

  /** Stops the calls of a user, and not their jobs or service transactions. */
  cancelCallsOf(user: string): void {
    const roots = new Set(allTransactions(this.machine).map(({ root }) => root))
    for (const root of roots)
      if (!root.job && !root.name.startsWith('$') && root.task.user === user)
        this.machine.terminator.abort(root, cancelled(root))
  }

  /** The text of a `.cpuprofile` file. */
  profile(id: number, ms: number): Promise<string> {
    for (const [copy, live] of this.machine.assigned) if (copy.id === id) return live.profile(ms)
    throw new TposError(
      'NOT_FOUND',
      `no loaded copy has the id ${show(id)}. The console and \`inspect\` show the number of each.`,
    )
  }
}
