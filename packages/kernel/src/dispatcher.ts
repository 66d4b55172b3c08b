import type { Allocator } from './allocator.js'
import type { Copy } from './copy.js'
import { isAhead } from './entry.js'
import type { Processor } from './processor.js'
import type { State } from './state.js'
import type { Task } from './task.js'
import type { Turns } from './turns.js'

/** A batch holds about this much work, so that its cost is shared and nothing waits long behind it. */
const BATCH_MS = 1
/** The longest that a heavy task waits for more urgent ones to leave its copy. */
const CLEARING_MS = 50
/** No other copy could take a share of serial work, so its batches are longer, and the gaps between them fewer. */
const SERIAL_BATCH_MS = 4
/** The longest that a serial task waits for the last batch of them. */
const SERIAL_MS = 20

/**
 * Gives out CPUs. A seat is filled only as its transaction is dispatched, so waiting work is tied
 * to no copy and a late urgent arrival finds seats free.
 */
export class Dispatcher<T> {
  private readonly running: Copy<T>[] = []
  private lastWasResume = false
  /** The copy that is running serial tasks. */
  private serialCopy: Copy<T> | undefined
  private lastSerialCopy: Copy<T> | undefined
  private serialUntil = 0

  constructor(
    private readonly state: State<T>,
    private readonly allocator: Allocator<T>,
    private readonly turns: Turns | undefined,
    readonly cpus: number,
  ) {}

  /** Less urgent work does not count against a task: the operating system will share the CPU between them. */
  hasCpuFor(task: Task<T>): boolean {
    if (this.running.length < this.cpus) return true
    let held = 0
    for (const copy of this.running) if (copy.rank <= task.rank) held++
    return held < this.cpus
  }

  /** The resting copy where a task should run, of those that the allocator leaves open to it. */
  copyFor(task: Task<T>): Copy<T> | undefined {
    const open = this.allocator.copiesOpenTo(task)
    if (open.length === 0 || this.awaitsTurn(task, undefined)) return undefined
    if (task.copy?.state === 'resting') return this.isClearing(task, task.copy) ? undefined : task.copy
    if (task.bound) return undefined
    // The copy that ran the last serial tasks knows their records already, so those go there, and others elsewhere.
    const { lastSerialCopy: last } = this
    const isFit = task.keyword.isSerial && last?.idle && open.includes(last) && last.hasSeatFor(task)
    if (isFit && !this.shuns(task, last, open)) return last
    let empty: Copy<T> | undefined
    let shared: Copy<T> | undefined
    let occupied = 0
    for (const copy of open) {
      if (!copy.idle && copy.state !== 'loading') occupied++
      if (copy.state !== 'resting' || !copy.hasSeatFor(task) || this.shuns(task, copy, open)) continue
      if (copy.seated.length === 0) empty = empty && empty !== last ? empty : copy
      else if (!shared || copy.seated.length < shared.seated.length) shared = copy
    }
    if (!empty || !shared) return empty ?? shared
    // Awaiting work comes back for a CPU. Spread it over one copy for each, and keep the rest clear for urgent work.
    return occupied < this.cpus || task.rank < shared.rank ? empty : shared
  }

  /**
   * A heavy task that awaits a record looks idle, and then takes the thread from all who share it. So heavy
   * tasks keep to one copy for each CPU, and more urgent ones wait for a seat elsewhere, if there is one.
   */
  private shuns(task: Task<T>, copy: Copy<T>, copies: readonly Copy<T>[]): boolean {
    if (this.isClearing(task, copy)) return true
    if (copy.heavyRank > task.rank)
      return copies.some((other) => other.state !== 'loading' && other.heavyRank <= task.rank && other.hasSeatFor(task))
    if (!task.keyword.isHeavy || copy.heavies > 0) return false
    const laden = copies.filter(({ heavies }) => heavies > 0)
    return laden.length >= this.cpus && laden.some((other) => other.heavyRank <= task.rank && other.hasSeatFor(task))
  }

  /** Seats a heavy task without starting it, if more urgent tasks in that copy would be stuck behind it. */
  holdsBack(task: Task<T>, copy: Copy<T>): boolean {
    if (task.copy === copy || !task.keyword.isHeavy || copy.heavies > 0 || !hasMoreUrgent(copy, task)) return false
    copy.clearingUntil = this.state.now + CLEARING_MS
    this.seat(task, copy)
    task.processor.enqueue(task)
    return true
  }

  private isClearing(task: Task<T>, copy: Copy<T>): boolean {
    const { state } = this
    if (state.now >= copy.clearingUntil || !task.keyword.isHeavy || !hasMoreUrgent(copy, task)) return false
    state.dampedUntil = Math.min(state.dampedUntil, copy.clearingUntil)
    return true
  }

  private awaitsTurn(task: Task<T>, copy: Copy<T> | undefined): boolean {
    const { state, serialCopy } = this
    if (!serialCopy || serialCopy === copy || !task.keyword.isSerial || task.bound || task.spawned) return false
    if (state.now >= this.serialUntil) return false
    state.dampedUntil = Math.min(state.dampedUntil, this.serialUntil)
    return true
  }

  /** Among equals, resumed and new work alternate: neither a backlog nor a handler that keeps yielding shuts the other out. */
  precedes(a: Task<T>, b: Task<T>): boolean {
    if (a.order !== b.order || (!a.bound && !b.bound)) return isAhead(a, b)
    return a.bound && b.bound ? a.waitingSince < b.waitingSince : a.bound !== this.lastWasResume
  }

  /** Dispatches a task and as many of those behind it as make a batch. Gives their number. */
  dispatch(first: Task<T>, copy: Copy<T>): number {
    const { processor } = copy
    const resuming = first.bound
    const rival = this.rivalOf(processor)
    const batch: Task<T>[] = []
    let rank = first.rank
    let workMs = 0
    for (let task: Task<T> | undefined = first; task; ) {
      this.take(task, copy)
      batch.push(task)
      if (task.keyword.isSerial && !task.bound && !task.spawned) {
        this.serialCopy = this.lastSerialCopy = copy
        this.serialUntil = this.state.now + SERIAL_MS
      }
      rank = Math.max(rank, task.rank)
      workMs += task.keyword.estimateMs
      task = resuming ? copy.ready.peek() : processor.laneOf(first).head
      const mostMs = task?.keyword.isSerial && this.serialCopy === copy ? SERIAL_BATCH_MS : BATCH_MS
      if (!task || batch.length === processor.maxBatch || workMs + task.keyword.estimateMs > mostMs) break
      if (!resuming && !(copy.hasSeatFor(task) && this.allocator.copiesOpenTo(task).includes(copy))) break
      if ((task.rank > rank && !this.hasCpuFor(task)) || this.awaitsTurn(task, copy)) break
      if (rival && isAhead(rival, task) && (rival.rank < task.rank || rival.count <= 0)) break
    }
    this.lastWasResume = resuming
    if (!processor.reusable) copy.retiring = true
    this.occupy(copy, rank)
    this.state.counts.dispatches++
    this.state.driver.dispatch(copy, batch)
    this.keepStandby(first)
    return batch.length
  }

  occupy(copy: Copy<T>, rank: number): void {
    if (copy.state === 'resting') this.running.push(copy)
    copy.state = 'running'
    copy.rank = rank
  }

  vacate(copy: Copy<T>): void {
    if (copy.state !== 'running') return
    if (copy === this.serialCopy) this.serialCopy = undefined
    const last = this.running.pop() as Copy<T>
    if (last !== copy) this.running[this.running.indexOf(copy)] = last
    copy.state = 'resting'
  }

  /** Loads a further copy, from free core only, where a waiter could have a CPU but every copy with a seat is busy. */
  spread(processor: Processor<T>): boolean {
    const task = processor.members.head ?? processor.lane.head ?? processor.front.head
    if (!task || !this.hasCpuFor(task) || !this.allocator.canSpare(processor, task)) return false
    const loading = processor.copies.filter((copy) => copy.state === 'loading').length
    const freeCpus = Math.max(1, this.cpus - this.running.length)
    // At most doubling, so that a short burst on a large machine does not load a copy for every CPU.
    if (
      loading >=
      Math.min(processor.copies.length - loading, freeCpus, processor.lane.length + processor.members.length || 1)
    )
      return false
    this.allocator.load(processor)
    return true
  }

  /** When a processor's lesser work takes the last CPU, its urgent keywords should not have to wait for a load. */
  private keepStandby(task: Task<T>): void {
    const { processor } = task
    if (task.keyword.priority >= processor.priority || this.running.length < this.cpus) return
    if (processor.copies.some((copy) => copy.state !== 'running')) return
    // The seats just filled may have turned its waiters into demands, which come first.
    this.allocator.survey()
    if (this.allocator.canSpare(processor)) this.allocator.load(processor)
  }

  /** Takes a task from its queue into a seat. Leaving the core queue is a grant. */
  seat(task: Task<T>, copy: Copy<T>): void {
    if (!task.copy) {
      this.allocator.charge(task, copy)
      this.turns?.leave(task, true)
    }
    task.processor.dequeue(task)
    if (task.copy === copy) return
    task.copy?.unseat(task)
    copy.seat(task)
  }

  private take(task: Task<T>, copy: Copy<T>): void {
    this.seat(task, copy)
    task.state = 'dispatched'
    if (task.bound) return
    task.hasStarted = true
    task.startedAt = this.state.now
    task.waitedMs = this.state.now - task.waitingSince
  }

  /** The first waiter of another processor that could use this CPU. */
  private rivalOf(processor: Processor<T>): Task<T> | undefined {
    let rival: Task<T> | undefined
    for (const other of this.state.listed) {
      const { head } = other.lane
      if (other === processor || !head || (rival && isAhead(rival, head))) continue
      if (this.copyFor(head)) rival = head
    }
    return rival
  }
}

function hasMoreUrgent<T>(copy: Copy<T>, task: Task<T>): boolean {
  return copy.seated.some(({ rank }) => rank < task.rank)
}
