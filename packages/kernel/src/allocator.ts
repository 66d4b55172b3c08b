import { badConfig, formatSize, show } from '@tpos/protocol'
import type { Backfill } from './backfill.js'
import { Bypasses, isNeverPassed } from './bypasses.js'
import { Copy } from './copy.js'
import type { Partition } from './core-map.js'
import type { CoreQueue } from './core-queue.js'
import { isAhead } from './entry.js'
import type { Processor } from './processor.js'
import type { State } from './state.js'
import type { Task } from './task.js'
import { shelteredUntil } from './tenure.js'

const NOBODY: readonly never[] = []

/** The scheduler's core allocator: who may be granted a seat or a copy, at whose cost, and what is swapped for it. */
export class Allocator<T> {
  /** The lanes whose waiters wait for core. Only they are charged, and only they can block. */
  private readonly wanting: CoreQueue<Task<T>>[] = []
  private readonly bypasses: Bypasses<T>
  private readonly copies = new Set<Copy<T>>()
  /** What could be swapped, best victim first. Found when first needed after each survey. */
  private idle: Copy<T>[] | undefined
  private idleBytes = 0
  private readonly refused = new WeakSet<Task<T>>()
  private residentBytes = 0

  constructor(
    private readonly state: State<T>,
    private readonly backfill: Backfill<T> | undefined,
  ) {
    this.bypasses = new Bypasses(this.wanting, state.counts)
  }

  /** Sets resident core aside for a new processor, unless that leaves any processor unable to load. */
  register(added: Processor<T>, contiguous: boolean): void {
    const { map, processors } = this.state
    const reserve = added.resident * added.size
    const room = map.size - this.residentBytes - reserve
    const all = [...processors, added]
    const misfit = room < 0 ? added : all.find(({ resident, size }) => resident === 0 && size > room)
    if (misfit) {
      const held = map.size - room - misfit.resident * misfit.size
      const residents = misfit.resident > 1 ? ` for its ${misfit.resident} \`resident\` copies` : ''
      throw badConfig(
        `processor ${show(misfit.name)} needs ${formatSize(misfit.size * (misfit.resident || 1))} of memory${residents}, but the ` +
          `executive's \`core\` is ${formatSize(map.size)}${held ? `, of which \`resident\` copies (worker threads or processes) hold ${formatSize(held)}` : ''}. ` +
          "`core` is memory, not CPUs. Raise the executive's `core`, or lower the processor's `core`.",
      )
    }
    // Residents in the middle of a map with addresses could split it for good.
    if (reserve > map.fence || (reserve > 0 && contiguous && map.used > this.residentBytes)) {
      throw badConfig(
        `processor ${show(added.name)} has resident copies, so it must be added before any memory (core) is in use.`,
      )
    }
    for (let i = 0; i < added.resident; i++) added.reserved.push(map.place(added.size, false))
    this.residentBytes += reserve
    processors.push(added)
    for (const each of all) {
      // One that needs a fresh copy for each task waits for core however many it has, since it can reuse none.
      const fitting = each.reusable || each.size > room ? each.resident + Math.floor(room / each.size) : Infinity
      each.copyLimit = Math.min(each.maxCopies, fitting)
    }
  }

  /** Finds who waits for core just now, and the first no-pass among them. */
  survey(): void {
    const { wanting } = this
    if (wanting.length > 0) wanting.length = 0
    this.idle = undefined
    for (const processor of this.state.listed) {
      const { front, members, lane } = processor
      if (front.head && keepsDemand(front.head)) wanting.push(front)
      if (members.head && processor.needsCopyFor(members.head)) wanting.push(members)
      if (lane.head && processor.needsCopyFor(lane.head)) wanting.push(lane)
    }
    this.backfill?.survey(
      wanting.reduce<Task<T> | undefined>(
        (first, { head }) => (!first || (head && isAhead(head, first)) ? head : first),
        undefined,
      ),
    )
    this.bypasses.survey()
  }

  /** Whether no no-pass stands between a waiter and a seat in any loaded copy. */
  mayReuse(task: Task<T>): boolean {
    return this.mayLoad(task) || (this.isTenured(task) && this.bypasses.yieldToTenure(task))
  }

  /** The copies of its processor that no waiter for core keeps a task out of. */
  copiesOpenTo(task: Task<T>): readonly Copy<T>[] {
    const { copies, resident } = task.processor
    if (this.wanting.length === 0) return copies
    // A seat in a resident copy was not charged for, so it cannot be exchanged for one that would have been.
    if (task.copy ? !task.copy.resident : this.mayReuse(task)) return copies
    return resident > 0 && (task.copy || this.needsOnlyResidents(task))
      ? copies.filter((copy) => copy.resident)
      : NOBODY
  }

  mayLoad(task: Task<T>): boolean {
    if (task.spawned) return true
    if (this.noPassAheadOf(task)) return false
    const first = this.backfill?.first
    return !first || !isAhead(first, task) || (this.backfill as Backfill<T>).allows(task, first)
  }

  get firstDemand(): Task<T> | undefined {
    return this.backfill?.first
  }

  noPassAheadOf(task: Task<T>): Task<T> | undefined {
    return this.bypasses.noPassAheadOf(task)
  }

  /** Whether a copy that nobody has demanded can be had from free core, without overtaking anyone who waits for it. */
  canSpare(processor: Processor<T>, task?: Task<T>): boolean {
    if (!processor.canGrow || processor.size > this.state.map.fence) return false
    return this.wanting.every(({ head }) => task && head && isAhead(task, head))
  }

  /**
   * Charges everyone that a grant overtakes. Reuse is a grant like any other: if it were free, a busy
   * small processor would hold its core for ever and a large one would never load. A resident
   * copy holds its core for ever anyway, so a seat there costs nobody anything.
   */
  charge(granted: Task<T>, copy: Copy<T>): void {
    this.state.counts.allocations++
    if (granted.rootKeyword && !copy.resident) granted.rootKeyword.lastSwappableMemberId = granted.id
    if (this.wanting.length === 0 || (copy.resident && this.needsOnlyResidents(granted))) return
    this.bypasses.charge(granted, copy.state !== 'loading' && this.isTenured(granted))
  }

  /** The copies to swap so that a waiter's copy fits: none if free core will do, `undefined` if nothing will. */
  victimsFor(task: Task<T>): readonly Copy<T>[] | undefined {
    const { map, counts } = this.state
    if (task.size <= map.fence) return NOBODY
    const idle = this.idleCopies()
    if (idle.length === 0) return undefined
    const hopeless = task.size > map.size - map.used + this.idleBytes
    const candidates = hopeless
      ? NOBODY
      : idle.filter(
          (copy) => !this.isWantedBefore(copy.processor, task) && !this.waitsUntil(shelteredUntil(copy, task)),
        )
    const victims = map.victimsFor(task.size, candidates)
    if (!victims && !this.refused.has(task)) {
      this.refused.add(task)
      counts.swapsRefused++
    }
    return victims
  }

  /** Starts a copy, in resident core if the processor has some empty. */
  load(processor: Processor<T>, victims: readonly Copy<T>[] = NOBODY): Copy<T> {
    const { map, counts, driver, now } = this.state
    for (const victim of victims) this.stop(victim)
    counts.swaps += victims.length
    const reserved: Partition | undefined = processor.reserved.pop()
    const partition = reserved ?? map.place(processor.size, processor.reusable)
    const copy = new Copy(++counts.loads, processor, partition, reserved !== undefined, now)
    processor.copies.push(copy)
    this.copies.add(copy)
    driver.load(copy, victims)
    return copy
  }

  stop(copy: Copy<T>): void {
    this.forget(copy)
    this.state.driver.stop(copy)
  }

  forget(copy: Copy<T>): void {
    const { processor } = copy
    copy.state = 'gone'
    processor.copies.splice(processor.copies.indexOf(copy), 1)
    this.copies.delete(copy)
    if (copy.resident) processor.reserved.push(copy.partition)
    else this.state.map.free(copy.partition)
  }

  /**
   * False once a keyword has spawned into swappable core during somebody's wait for it. No no-pass holds a member
   * back, so a stream of such parents, even in a resident copy, could keep that core busy for ever.
   */
  private needsOnlyResidents({ keyword }: Task<T>): boolean {
    return this.wanting.every(({ head }) => !head || head.id > keyword.lastSwappableMemberId)
  }

  private isTenured(task: Task<T>): boolean {
    return this.state.now < task.processor.tenuredUntil
  }

  /** An idle copy is no victim if work ahead of the demand only lacks a CPU to use it. */
  private isWantedBefore({ front, members, lane, tenuredUntil }: Processor<T>, demand: Task<T>): boolean {
    return [front.head, members.head, lane.head].some(
      (task) =>
        task &&
        this.mayReuse(task) &&
        (isAhead(task, demand) || (task.rank <= demand.rank && this.waitsUntil(tenuredUntil))),
    )
  }

  /** Whether a time is yet to come. If so, a pass is due then. */
  private waitsUntil(time: number): boolean {
    const { state } = this
    if (state.now >= time) return false
    state.dampedUntil = Math.min(state.dampedUntil, time)
    return true
  }

  private idleCopies(): Copy<T>[] {
    if (this.idle) return this.idle
    const idle: Copy<T>[] = []
    for (const copy of this.copies) if (copy.idle && !copy.resident) idle.push(copy)
    this.idleBytes = idle.reduce((sum, { processor }) => sum + processor.size, 0)
    this.idle = idle.sort((a, b) => a.processor.priority - b.processor.priority || a.idleSince - b.idleSince)
    return idle
  }
}

/** While its processor has a copy, a promoted task is sure of the next seat, so only a count of 0 holds others back for it. */
function keepsDemand<T>(promoted: Task<T>): boolean {
  const { processor } = promoted
  return (processor.copies.length === 0 || isNeverPassed(promoted)) && processor.needsCopyFor(promoted)
}
