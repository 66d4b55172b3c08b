import type { Tx } from '@tpos/processor'
import type { Sight } from './handler.js'
import { type Plan, type Plans, sequenceOf, submitsOf } from './plans.js'
import { isQuiet } from './scenario.js'
import type { World } from './world.js'

interface Joined {
  readonly id: string
  readonly status: string
  readonly result?: Sight
  readonly error?: unknown
}

/** Checks what is promised of postponements, joins, debounces and `$FAILED`. */
export class Flow {
  private readonly postponed = new Map<string, { dueAt: number; lease: number; tries: number }>()
  /** Plans that nothing had claimed when a later job took their debounce name. */
  private readonly superseded = new Set<Plan>()

  constructor(
    private readonly world: World,
    private readonly plans: Plans,
  ) {}

  /** The handler of `$FAILED`. */
  readonly notice = ({ id, status, error }: Joined, tx: Tx<unknown>): void => {
    const { disk, journal } = this.world
    journal.note('a failure is noticed', id)
    if (status !== 'failed' || !error || !disk.jobFailures().some((failure) => failure.id === id))
      journal.fail(`$FAILED was told of the job ${id}, as ${status} with ${error}`)
    tx.add('notices', id, 1)
  }

  /** Of a unit's root. */
  started(plan: Plan, input: unknown, tx: Tx<unknown>): void {
    if (tx.jobId && this.superseded.has(plan)) this.world.journal.fail(`${plan.id} started after it was debounced`)
    const parent = [...this.plans.all.values()].find(({ successor }) => successor === plan)
    if (parent?.ending === 'join') this.checkJoin(parent, input as Joined[])
    this.checkPostponement(plan, tx)
  }

  /** Says whether this run is the one to postpone its job. */
  postpones({ id, delayMs }: Plan, tx: Tx<unknown>): boolean {
    const job = this.world.disk.job(tx.jobId)
    if (!job || this.postponed.has(id)) return false
    this.postponed.set(id, { dueAt: this.world.timeline.now + delayMs, lease: job.lease, tries: job.tries })
    return true
  }

  postponementsOf(unit: string): number {
    return Number(this.postponed.has(unit))
  }

  /** A `submit` with `debounce` has resolved. */
  debounced(id: string): void {
    const { disk } = this.world
    const queued = this.queuedPlans()
    const index = queued.findIndex(([other]) => other === id)
    const plan = queued[index]?.[1]
    if (!plan) return
    for (const [other, earlier] of queued.slice(0, index))
      if (debouncesAlike(plan, earlier) && disk.job(other)?.lease === 0) this.superseded.add(earlier)
  }

  audit(): void {
    const { has } = this.world.scenario
    if (has.notices) this.auditNotices()
    if (has.debounces && !has.cancels && !has.deadlines && !has.bulkChanges) this.auditDebounces()
  }

  private checkJoin(parent: Plan, joined: Joined[]): void {
    const { disk, journal } = this.world
    const fail = (how: string): void => journal.fail(`the join of ${parent.id} ${how}`)
    const submits = submitsOf(parent)
    if (joined.length !== submits.length) fail(`gave ${joined.length} of ${submits.length} jobs`)
    // Members submit in whatever order they run.
    const isInOrder = parent.steps.every(({ verb }) => verb !== 'spawn')
    for (const [i, { id, status, result }] of joined.entries()) {
      const candidates = isInOrder ? submits.slice(i, i + 1) : submits
      const isItsResult = candidates.some((plan) => sequenceOf(plan).at(-1)?.id === result?.plan)
      const hasFailed = status === 'failed' && disk.jobFailures().some((failure) => failure.id === id)
      const stored = disk.job(id)?.status
      if (!hasFailed && (stored !== status || disk.job(id)?.endedAt === null))
        fail(`gave as ${status} a job that is ${stored}`)
      if (status === 'done' && !isItsResult) fail(`gave the result of ${result?.plan} in place ${i}`)
    }
  }

  /** Trouble may undo a postponement. So may a conflict, under the same claim, or a timeout, which costs a try. */
  private checkPostponement({ id }: Plan, tx: Tx<unknown>): void {
    const { disk, journal, timeline, scenario } = this.world
    const postponed = this.postponed.get(id)
    const job = postponed && isQuiet(scenario) ? disk.job(tx.jobId) : undefined
    if (!postponed || !job || job.lease === postponed.lease || this.plans.get(id).family.retries > 0) return
    if (job.tries === postponed.tries && timeline.now < postponed.dueAt - 1)
      journal.fail(`${id} ran before its postponement was over`)
  }

  /** Each failure has one `$FAILED` job, which may itself have failed or been cancelled. */
  private auditNotices(): void {
    const { disk, journal } = this.world
    const failures = disk.jobFailures().filter(({ keyword }) => keyword !== '$FAILED')
    const notices = disk.jobs().filter(({ keyword }) => keyword === '$FAILED')
    if (notices.length !== failures.length) journal.fail(`${failures.length} failures had ${notices.length} notices`)
    if (notices.some(({ status }) => status !== 'done')) return
    for (const { id } of failures) {
      const count = disk.record<number>('notices', id) ?? 0
      if (count !== failures.filter((other) => other.id === id).length)
        journal.fail(`$FAILED committed ${count} times for the job ${id}`)
    }
  }

  /** With nothing else to cancel it, a job is cancelled only for a later one of its name, and only if it has not run. */
  private auditDebounces(): void {
    const { disk, journal } = this.world
    const queued = this.queuedPlans()
    for (const [i, [id, plan]] of queued.entries()) {
      const job = disk.job(id)
      if (job?.status !== 'cancelled') continue
      if (!queued.slice(i + 1).some(([, later]) => debouncesAlike(plan, later)))
        journal.fail(`${plan.id} was cancelled, and no later job had its debounce name`)
      if (job.steps > 0 || job.tries > 0) journal.fail(`${plan.id} was debounced after it had started`)
    }
  }

  private queuedPlans(): [job: string, plan: Plan][] {
    return this.world.disk
      .queuedJobs()
      .filter(({ input }) => input.startsWith('{"plan"'))
      .map(({ id, input }) => [id, this.plans.get(JSON.parse(input).plan)])
  }
}

const debouncesAlike = (a: Plan, b: Plan): boolean =>
  a.debounce !== undefined && a.debounce === b.debounce && a.keyword === b.keyword && a.family.user === b.family.user
