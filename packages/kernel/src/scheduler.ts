import { badConfig, checkOptions, checks, show } from '@tpos/protocol'
import { Admission } from './admission.js'
import { Allocator } from './allocator.js'
import { ask } from './ask-policy.js'
import { Backfill } from './backfill.js'
import { initialCount } from './bypasses.js'
import type { Copy } from './copy.js'
import { CoreMap, type Placement } from './core-map.js'
import { Dispatcher } from './dispatcher.js'
import { Insight } from './insight.js'
import { findEmbrace } from './lockup.js'
import { Pass } from './pass.js'
import type { Policy, PolicyName } from './policy.js'
import { checkSpec, type Keyword, type KeywordSpec, Processor, type ProcessorSpec } from './processor.js'
import { resolvePolicy } from './resolve-policy.js'
import type { Counts, Driver, State } from './state.js'
import { Task, type TaskOptions } from './task.js'
import { startTenure } from './tenure.js'
import { Turns } from './turns.js'

export interface SchedulerOptions {
  core: number
  cpus: number
  /** Default `'pooled'`. */
  placement?: Placement
  /** Default `'fair'`. */
  policy?: Policy | PolicyName
  /** Transactions admitted at once. Default: no limit. */
  maxTasks?: number
  /** Input space for them. Default: no limit. */
  maxBytes?: number
}

const OPTIONS = {
  core: checks.integer(1),
  cpus: checks.integer(1),
  placement: checks.oneOf('best-fit', 'pooled'),
  policy: checks.anything,
  maxTasks: checks.integer(1),
  maxBytes: checks.integer(1),
}

/** Behind only promoted waiters. */
const FRONT = Number.MIN_SAFE_INTEGER / 2

/** A spawned member keeps its parent in a seat, so it goes ahead of its equals, and lets nobody pass. */
function inherit<T>(member: Task<T>, parent: Task<unknown>): void {
  member.rank = Math.min(member.rank, parent.rank)
  member.order = Math.min(member.rank, parent.order)
  member.turn = Math.min(parent.turn, 0) - 1
  member.count = initialCount(0)
}

/**
 * Admits transactions and decides which gets core and a CPU next. It does no I/O and reads no
 * clock: report what has happened, call `run`, and the driver is told what to do.
 *
 * @example
 * const scheduler = new Scheduler({ core: 100, cpus: 2 }, driver)
 * const { keywords } = scheduler.addProcessor({ name: 'bank', size: 60, keywords: [{ name: 'INQ' }] })
 * scheduler.admit(keywords[0], payload, now)
 * scheduler.run(now) // driver.load(copy, [])
 */
export class Scheduler<T = unknown> {
  /** @internal */
  readonly insight: Insight<T>
  readonly #state: State<T>
  readonly #options: { cpus: number; placement: Placement }
  readonly #policy: Policy
  readonly #turns: Turns | undefined
  readonly #allocator: Allocator<T>
  readonly #dispatcher: Dispatcher<T>
  readonly #pass: Pass<T>
  readonly #admission: Admission<T>
  /** A second damper: no resident core has emptied since the last pass. */
  #residentsInPlace = true

  constructor(options: SchedulerOptions, driver: Driver<T>) {
    const { core, cpus, placement = 'pooled', maxTasks, maxBytes } = checkOptions(options, OPTIONS, 'Scheduler')
    if (!core || !cpus) throw badConfig('Scheduler needs `core` and `cpus`.')
    const policy = resolvePolicy(options.policy ?? 'fair')
    this.#options = { cpus, placement }
    this.#policy = policy
    const map = new CoreMap(core, placement)
    // biome-ignore format: one line of zeros
    const counts = { received: 0, stalls: 0, allocations: 0, dispatches: 0, loads: 0, swaps: 0, swapsRefused: 0, bypasses: 0, tenureBypasses: 0, promotions: 0 }
    this.#state = { driver, map, counts, processors: [], listed: [], paused: new Set(), now: 0, dampedUntil: Infinity }
    this.#admission = new Admission(this.#state, maxTasks ?? Infinity, maxBytes ?? Infinity)
    this.#turns = policy.takeTurns ? new Turns() : undefined
    this.#allocator = new Allocator(this.#state, policy.mayPass && new Backfill(this.#state, policy))
    this.#dispatcher = new Dispatcher(this.#state, this.#allocator, this.#turns, cpus)
    this.#pass = new Pass(this.#state, this.#allocator, this.#dispatcher, policy.promote)
    this.insight = new Insight(this.#state, this.#allocator)
  }

  get counts(): Readonly<Counts> {
    return this.#state.counts
  }

  get core(): { size: number; used: number; peak: number } {
    const { size, used, peak } = this.#state.map
    return { size, used, peak }
  }

  /** @internal */
  get coreUsed(): number {
    return this.#state.map.used
  }

  /** @internal */
  get isHalfFull(): boolean {
    return this.#admission.isHalfFull
  }

  /** When `run` may have something to decide although nothing has happened. */
  get wakeAt(): number {
    return this.#state.dampedUntil
  }

  /** Transactions admitted and not finished. */
  get tasks(): number {
    return this.#admission.tasks
  }

  /** Throws `BAD_CONFIG` if it could never load, or if its resident copies would shut another out. */
  addProcessor(spec: ProcessorSpec): Processor<T> {
    checkSpec(spec)
    const processor = new Processor<T>(spec, this.#options.cpus)
    this.#allocator.register(processor, this.#options.placement === 'best-fit')
    this.#residentsInPlace = false
    this.#undamp()
    return processor
  }

  hasRoom(bytes = 0): boolean {
    return this.#admission.hasRoom(bytes)
  }

  /** Queues a transaction, displacing less urgent waiters if it must. `undefined` if there is no room. */
  admit(keyword: Keyword<T>, data: T, now: number, options: TaskOptions = {}): Task<T> | undefined {
    const { counts, driver } = this.#state
    const task = new Task(counts.received + 1, keyword, data, now, options)
    if (options.priority !== undefined && checks.priority.read(options.priority) === undefined) {
      throw badConfig(`\`priority\` must be ${checks.priority.expected}, not ${show(options.priority)}.`)
    }
    this.#rate(task)
    if (options.parent) inherit(task, options.parent)
    if (!task.exempt && !this.hasRoom(task.bytes)) {
      const displaced = this.#admission.displacedBy(task)
      counts.stalls += displaced?.length ?? 1
      if (!displaced) return undefined
      for (const waiter of displaced) {
        this.finish(waiter, now)
        driver.displace(waiter)
      }
    }
    counts.received++
    keyword.uses++
    this.#admission.enter(task)
    if (!task.spawned) this.#turns?.join(task)
    this.#enqueue(task)
    return task
  }

  /** Makes every decision that can now be made. Call it after events, and as time passes; it costs nothing if there is none. */
  run(now: number): void {
    if (now < this.#state.dampedUntil) return
    this.#state.dampedUntil = Infinity
    this.#state.now = now
    if (!this.#residentsInPlace) {
      this.#residentsInPlace = true
      for (const processor of this.#state.processors) {
        while (processor.loadable && processor.reserved.length > 0) this.#allocator.load(processor)
      }
    }
    this.#pass.run()
  }

  /** Loads a copy ahead of demand, if free core allows. */
  preload(processor: Processor<T>, now: number): boolean {
    this.run(now)
    this.#state.now = now
    this.#allocator.survey()
    if (!this.#allocator.canSpare(processor)) return false
    this.#allocator.load(processor)
    return true
  }

  /** While false, no copy of it is loaded, and its waiters block nobody. */
  setLoadable(processor: Processor<T>, loadable: boolean): void {
    processor.loadable = loadable
    this.#residentsInPlace = false
    this.#undamp()
  }

  loaded(copy: Copy<T>, now: number): void {
    if (copy.state !== 'loading') return
    startTenure(copy, this.#policy.tenure ?? 0, now)
    copy.state = 'resting'
    this.rested(copy, now)
  }

  /** All that the copy was given is done or awaiting: its CPU is free. */
  rested(copy: Copy<T>, now: number): void {
    this.#dispatcher.vacate(copy)
    this.#review(copy, now)
  }

  /** The copy is using a CPU for `task`, or for no transaction at all, until it is reported `rested`. */
  occupied(copy: Copy<T>, task?: Task<T>): void {
    if (copy.state !== 'resting' && copy.state !== 'running') return
    this.#dispatcher.occupy(copy, task?.rank ?? Infinity)
    this.#undamp()
  }

  /** The copy takes no new work, and is stopped once its seats are empty. */
  retire(copy: Copy<T>, now: number): void {
    copy.retiring = true
    this.#review(copy, now)
  }

  /** The copy died or did not load. Its unfinished tasks wait again, in their old places. */
  unloaded(copy: Copy<T>): void {
    if (copy.state === 'gone') return
    for (const task of [...copy.seated]) {
      if (task.state === 'ready') task.processor.dequeue(task)
      copy.unseat(task)
      task.waitingSince = task.arrivedAt
      this.#enqueue(task)
    }
    this.#dispatcher.vacate(copy)
    this.#allocator.forget(copy)
    this.#residentsInPlace = false
    this.#undamp()
  }

  /** A dispatched task has slept or yielded, and wants a CPU again in the same copy. */
  wake(task: Task<T>, now: number): void {
    if (task.state !== 'dispatched') return
    task.bound = true
    task.waitingSince = now
    this.#enqueue(task)
  }

  /** Takes back a task that its copy has not acted on since it was dispatched. Those whom it overtook are not charged for it again. */
  recall(task: Task<T>, now: number): void {
    const { copy } = task
    if (!copy || task.state !== 'dispatched') return
    if (!task.bound) copy.unseat(task)
    this.#enqueue(task)
    this.#review(copy, now)
  }

  /** If this task has to start again, it gets a copy to itself. */
  isolate(task: Task<T>): void {
    task.alone = true
  }

  /** Ends a task wherever it stands, and frees all that it holds. `cpuMs` improves its keyword's estimate. */
  finish(task: Task<T>, now: number, cpuMs?: number): void {
    if (task.state === 'finished') return
    this.suspend(task, now, cpuMs)
    task.state = 'finished'
    this.#admission.leave(task)
  }

  /** @internal Takes a task from its queue or its seat. It keeps its task slot until it is resumed or finished. */
  suspend(task: Task<T>, now: number, cpuMs?: number): void {
    const { copy, state } = task
    task.keyword.held?.delete(task)
    if (state === 'suspended' || state === 'finished') return
    if (state !== 'dispatched') task.processor.dequeue(task)
    if (state === 'dispatched' || task.bound) {
      task.overtaken = undefined
      task.keyword.record(task.waitedMs, now - task.startedAt, cpuMs)
      this.#state.driver.ran?.(task, now, cpuMs)
    }
    task.state = 'suspended'
    this.#turns?.leave(task, false)
    this.#undamp()
    if (!copy) return
    copy.unseat(task)
    this.#review(copy, now)
  }

  /** @internal Queues a suspended task to start afresh: in its old place, or at the front if others wait for it. */
  resume(task: Task<T>, now: number, atFront: boolean): void {
    task.order = atFront ? FRONT : task.rank
    task.waitingSince = now
    this.#enqueue(task)
  }

  /** @internal Keeps a keyword's tasks out of the queue, unless they have started or a parent waits for them. */
  hold(keyword: Keyword<T>, now: number): void {
    keyword.held ??= new Set()
    this.#state.paused.add(keyword)
    for (const task of keyword.processor.waiters()) if (task.keyword === keyword) this.#holdIfFresh(task, now)
  }

  /** @internal The tasks of all keywords that are held. */
  paused(): Iterable<Task<T>> {
    return this.#admission.paused()
  }

  /** @internal */
  release(keyword: Keyword<T>, now: number): void {
    const { held = [] } = keyword
    keyword.held = undefined
    this.#state.paused.delete(keyword)
    for (const task of [...held].sort((a, b) => a.id - b.id)) {
      this.#turns?.join(task)
      this.resume(task, now, false)
    }
  }

  /** @internal Changes a keyword. Its waiters start their bypass counts afresh, and those that `follow` take its priority. */
  adjust(keyword: Keyword<T>, changes: Omit<KeywordSpec, 'name'>, follows: (data: T) => boolean): void {
    const { priority = keyword.priority, bypass = keyword.bypass } = changes
    const { processor } = keyword
    Object.assign(keyword, { priority, bypass })
    processor.review()
    this.#undamp()
    for (const task of [...processor.unseated.all(), ...(keyword.held ?? [])]) {
      if (task.keyword !== keyword || task.spawned || task.order !== task.rank) continue
      if (task === processor.unseated.promoted) continue
      const isQueued = task.state === 'waiting'
      const moves = task.priority !== priority && follows(task.data)
      if (isQueued) processor.lane.remove(task)
      if (moves) {
        this.#turns?.leave(task, false)
        Object.assign(task, { priority })
        if (isQueued) this.#turns?.join(task)
      }
      try {
        this.#rate(task)
      } finally {
        if (isQueued) processor.lane.add(task)
      }
    }
  }

  /** @internal Seats a waiting member in the copy of an ancestor, however full that is. */
  borrowSeat(member: Task<T>, { copy }: Task<T>): void {
    if (member.state !== 'waiting' || !copy) return
    member.processor.dequeue(member)
    copy.seat(member)
    this.#enqueue(member)
  }

  /** @internal Of these parents and the members that each awaits, the parents that nothing will ever release. */
  embrace(awaited: ReadonlyMap<Task<T>, readonly Task<T>[]>): Task<T>[] {
    return findEmbrace(this.#state, awaited)
  }

  /** Whether more urgent work waits for this running copy, so that a handler in it should yield. */
  isOutranked(copy: Copy<T>): boolean {
    const { head } = copy.processor.lane
    if (head && head.rank < copy.rank && copy.hasSeatFor(head)) return true
    return (copy.ready.peek()?.rank ?? Infinity) < copy.rank
  }

  #rate(task: Task<T>): void {
    const policy = this.#policy
    task.order = task.rank = policy.rank ? ask(policy, 'rank', task) : 100 - task.priority
    task.count = initialCount(policy.bypass ? ask(policy, 'bypass', task) : task.keyword.bypass)
  }

  #holdIfFresh(task: Task<T>, now: number): void {
    if (task.spawned || task.startedAt !== 0) return
    this.suspend(task, now)
    task.keyword.held?.add(task)
  }

  #undamp(): void {
    this.#state.dampedUntil = -Infinity
  }

  #enqueue(task: Task<T>): void {
    const { processor } = task
    processor.enqueue(task)
    this.#undamp()
    if (task.keyword.held) this.#holdIfFresh(task, this.#state.now)
    if (processor.listed) return
    processor.listed = true
    this.#state.listed.push(processor)
  }

  #review(copy: Copy<T>, now: number): void {
    this.#undamp()
    if (!copy.idle) return
    copy.idleSince = now
    if (!copy.retiring) return
    this.#allocator.stop(copy)
    this.#residentsInPlace = false
  }
}
