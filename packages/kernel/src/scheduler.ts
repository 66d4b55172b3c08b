import { badConfig, checkOptions, checks, show } from '@tpos/protocol'
import { Admission } from './admission.js'
import { Allocator } from './allocator.js'
import { Backfill } from './backfill.js'
import type { Copy } from './copy.js'
import { CopyLife } from './copy-life.js'
import { CoreMap, type Placement } from './core-map.js'
import { Dispatcher } from './dispatcher.js'
import { Insight } from './insight.js'
import { KeywordControl } from './keyword-control.js'
import { findEmbrace } from './lockup.js'
import { Pass } from './pass.js'
import type { Policy, PolicyName } from './policy.js'
import { checkSpec, type Keyword, type KeywordSpec, Processor, type ProcessorSpec } from './processor.js'
import { rankAsMember, rankByPolicy } from './ranking.js'
import { resolvePolicy } from './resolve-policy.js'
import type { Counts, Driver, State } from './state.js'
import { Task, type TaskOptions } from './task.js'
import { TaskLife } from './task-life.js'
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
  readonly #pass: Pass<T>
  readonly #admission: Admission<T>
  readonly #copies: CopyLife<T>
  readonly #tasks: TaskLife<T>
  readonly #keywords: KeywordControl<T>

  constructor(options: SchedulerOptions, driver: Driver<T>) {
    const { core, cpus, placement = 'pooled', maxTasks, maxBytes } = checkOptions(options, OPTIONS, 'Scheduler')
    if (!core || !cpus) throw badConfig('Scheduler needs `core` (its memory budget) and `cpus`.')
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
    const dispatcher = new Dispatcher(this.#state, this.#allocator, this.#turns, cpus)
    this.#pass = new Pass(this.#state, this.#allocator, dispatcher, policy.promote)
    this.#copies = new CopyLife(this.#state, this.#allocator, dispatcher, policy.tenure ?? 0)
    this.#tasks = new TaskLife(this.#state, this.#copies, this.#turns)
    this.#keywords = new KeywordControl(this.#state, this.#tasks, this.#turns, policy)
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

  /** @internal */
  get takesTurns(): boolean {
    return this.#turns !== undefined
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
    this.#copies.recheckResidents()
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
    rankByPolicy(task, this.#policy)
    if (options.parent) rankAsMember(task, options.parent)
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
    this.#tasks.enqueue(task)
    return task
  }

  /** Makes every decision that can now be made. Call it after events, and as time passes; it costs nothing if there is none. */
  run(now: number): void {
    if (now < this.#state.dampedUntil) return
    this.#state.dampedUntil = Infinity
    this.#state.now = now
    this.#copies.loadResidents()
    this.#pass.run()
  }

  /** Loads a copy ahead of demand, if free core allows. */
  preload(processor: Processor<T>, now: number): boolean {
    this.run(now)
    this.#state.now = now
    return this.#copies.preload(processor)
  }

  /** While false, no copy of it is loaded, and its waiters block nobody. */
  setLoadable(processor: Processor<T>, loadable: boolean): void {
    processor.loadable = loadable
    this.#copies.recheckResidents()
  }

  loaded(copy: Copy<T>, now: number): void {
    this.#copies.loaded(copy, now)
  }

  /** All that the copy was given is done or awaiting: its CPU is free. */
  rested(copy: Copy<T>, now: number): void {
    this.#copies.rested(copy, now)
  }

  /** The copy is using a CPU for `task`, or for no transaction at all, until it is reported `rested`. */
  occupied(copy: Copy<T>, task?: Task<T>): void {
    this.#copies.occupied(copy, task?.rank ?? Infinity)
  }

  /** The copy takes no new work, and is stopped once its seats are empty. */
  retire(copy: Copy<T>, now: number): void {
    this.#copies.retire(copy, now)
  }

  /** @internal Stops the copies that have had no work for `idleMs`, apart from resident ones. */
  retireIdle(processor: Processor<T>, idleMs: number, now: number): void {
    this.#copies.retireIdle(processor, idleMs, now)
  }

  /** The copy died or did not load. Its unfinished tasks wait again, in their old places. */
  unloaded(copy: Copy<T>): void {
    if (copy.state === 'gone') return
    this.#tasks.requeueSeated(copy)
    this.#copies.forget(copy)
  }

  /** A dispatched task has slept or yielded, and wants a CPU again in the same copy. */
  wake(task: Task<T>, now: number): void {
    this.#tasks.wake(task, now)
  }

  /** Takes back a task that its copy has not acted on since it was dispatched. Those whom it overtook are not charged for it again. */
  recall(task: Task<T>, now: number): void {
    this.#tasks.recall(task, now)
  }

  /** If this task has to start again, it gets a copy to itself. */
  isolate(task: Task<T>): void {
    task.alone = true
  }

  /** Ends a task wherever it stands, and frees all that it holds. `cpuMs` improves its keyword's estimate. */
  finish(task: Task<T>, now: number, cpuMs?: number): void {
    if (task.state === 'finished') return
    this.#tasks.suspend(task, now, cpuMs)
    task.state = 'finished'
    this.#admission.leave(task)
  }

  /** @internal Takes a task from its queue or its seat. It keeps its task slot until it is resumed or finished. */
  suspend(task: Task<T>, now: number, cpuMs?: number): void {
    this.#tasks.suspend(task, now, cpuMs)
  }

  /** @internal Queues a suspended task to start afresh: in its old place, or at the front if others wait for it. */
  resume(task: Task<T>, now: number, atFront: boolean): void {
    this.#tasks.resume(task, now, atFront)
  }

  /** @internal Keeps a keyword's tasks out of the queue, unless they have started or a parent waits for them. */
  hold(keyword: Keyword<T>, now: number): void {
    this.#keywords.hold(keyword, now)
  }

  /** @internal The tasks of all keywords that are held. */
  paused(): Iterable<Task<T>> {
    return this.#admission.paused()
  }

  /** @internal */
  release(keyword: Keyword<T>, now: number): void {
    this.#keywords.release(keyword, now)
  }

  /** @internal Changes a keyword. Its waiters start their bypass counts afresh, and those that `follow` take its priority. */
  adjust(keyword: Keyword<T>, changes: Omit<KeywordSpec, 'name'>, follows: (data: T) => boolean): void {
    this.#keywords.adjust(keyword, changes, follows)
  }

  /** @internal Seats a waiting member in the copy of an ancestor, however full that is. */
  borrowSeat(member: Task<T>, ancestor: Task<T>): void {
    this.#tasks.borrowSeat(member, ancestor)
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
}
