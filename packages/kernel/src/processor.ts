import { badConfig, checkOptions, checks, show } from '@tpos/protocol'
import { AgeList } from './age-list.js'
import type { Copy } from './copy.js'
import type { Partition } from './core-map.js'
import { CoreQueue } from './core-queue.js'
import type { Place } from './entry.js'
import { DEFAULT_BYPASS, DEFAULT_PRIORITY } from './policy.js'
import type { Task } from './task.js'

const DEFAULT_CONCURRENCY = 64
const DEFAULT_MAX_BATCH = 128
const HEAVY_MS = 10

export interface KeywordSpec {
  name: string
  /** Default 50. */
  priority?: number
  /** Default 8. */
  bypass?: number
}

export interface ProcessorSpec {
  name: string
  /** The core that each copy holds. */
  size: number
  keywords: readonly KeywordSpec[]
  /** Seats in a copy. Default 64. */
  concurrency?: number
  /** Default true. false: a fresh copy for each transaction. */
  reusable?: boolean
  /** Copies that are never swapped, and whose seats no waiter for core holds back. Default 0. */
  resident?: number
  /** Default: one more than there are CPUs. */
  maxCopies?: number
  /** The most tasks in one dispatch. Default 128. */
  maxBatch?: number
}

const KEYWORD_SPEC = { name: checks.name, priority: checks.priority, bypass: checks.bypass }
const SPEC = {
  name: checks.name,
  size: checks.integer(1),
  keywords: checks.when<unknown[]>('an array', Array.isArray),
  concurrency: checks.integer(1),
  reusable: checks.boolean,
  resident: checks.integer(0),
  maxCopies: checks.integer(1),
  maxBatch: checks.integer(1),
}

export function checkSpec(spec: ProcessorSpec): void {
  const where = `processor ${show(spec?.name)}`
  const { name, size, keywords, resident = 0, maxCopies = resident } = checkOptions(spec, SPEC, where)
  if (!name || !size || !keywords) throw badConfig(`${where} needs a \`name\`, a \`size\` and \`keywords\`.`)
  if (resident > maxCopies)
    throw badConfig(
      `${where} has more \`resident\` copies (worker threads or processes) than its \`maxCopies\` allows.`,
    )
  for (const keyword of keywords) checkOptions(keyword, KEYWORD_SPEC, `a keyword of ${where}`)
}

/** A keyword as the scheduler knows it, with its counts. */
export class Keyword<T = unknown> {
  readonly name: string
  readonly priority: number
  readonly bypass: number
  readonly processor: Processor<T>
  /** A running mean of its CPU time. Until one is measured, enough to keep it out of batches. */
  estimateMs = 1
  /** @internal A running mean of the time for which it holds a seat. */
  holdMs = 1
  /** @internal Set while it is paused: the tasks that are kept out of the queue. */
  held: Set<Task<T>> | undefined = undefined
  /** @internal Its tasks share records, so those of all such keywords start in one copy at a time. */
  isSerial = false
  /** @internal The id of the latest member of its spawn chains to take a seat in a copy that can be swapped. */
  lastSwappableMemberId = 0
  /** Transactions admitted. */
  uses = 0
  /** Transactions that were dispatched and have finished. The times below are theirs. */
  runs = 0
  waitMs = 0
  maxWaitMs = 0
  cpuMs = 0

  /** @internal */
  constructor(spec: KeywordSpec, processor: Processor<T>) {
    this.name = spec.name
    this.priority = spec.priority ?? DEFAULT_PRIORITY
    this.bypass = spec.bypass ?? DEFAULT_BYPASS
    this.processor = processor
  }

  /** @internal Long-running, in a processor that has more urgent keywords. */
  get isHeavy(): boolean {
    return this.estimateMs > HEAVY_MS && this.priority < this.processor.priority
  }

  /** @internal */
  record(waitMs: number, heldMs: number, cpuMs: number | undefined): void {
    this.runs++
    this.waitMs += waitMs
    this.holdMs += (heldMs - this.holdMs) / Math.min(this.runs, 8)
    if (waitMs > this.maxWaitMs) this.maxWaitMs = waitMs
    if (cpuMs === undefined) return
    this.cpuMs += cpuMs
    this.estimateMs += (cpuMs - this.estimateMs) / Math.min(this.runs, 8)
  }
}

/**
 * A processor as the scheduler knows it: its copies and those who wait for them.
 *
 * The core queue is kept as one lane for each processor, merged by comparing places, because
 * whether a waiter waits for core at all changes for a whole processor at once.
 */
export class Processor<T = unknown> {
  readonly name: string
  readonly size: number
  readonly concurrency: number
  readonly reusable: boolean
  readonly resident: number
  readonly maxCopies: number
  readonly maxBatch: number
  /** In the order given. */
  readonly keywords: readonly Keyword<T>[]
  /** @internal The priority of its most urgent keyword. */
  priority = 0
  /** @internal */ readonly copies: Copy<T>[] = []
  /** @internal */ readonly lane = new CoreQueue<Task<T>>()
  /** @internal A lane for the promoted waiter, so that it hides no urgent one behind it. */
  readonly front = new CoreQueue<Task<T>>()
  /** @internal A lane for members of spawn chains, so that none is stuck behind a waiter that a no-pass holds. */
  readonly members = new CoreQueue<Task<T>>()
  /** @internal */ readonly unseated = new AgeList<T>()
  /** @internal Kept apart, or a promoted waiter could shut out the very task whose seat it needs. */
  readonly seated = new AgeList<T>()
  /** @internal Resident partitions that have no copy in them. */
  readonly reserved: Partition[] = []
  /** @internal `maxCopies`, or as many as could ever fit. */
  copyLimit = 0
  /** @internal */ loadable = true
  /** @internal */ tenureMs = 0
  /** @internal */ tenuredUntil = Number.NEGATIVE_INFINITY
  /** @internal Where the latest task stood that overtook somebody under its present tenure. */
  lastTenurePass: (Place & { readonly rank: number }) | undefined = undefined
  /** @internal Whether the scheduler has it on its list of processors with waiters. */
  listed = false

  /** @internal */
  constructor(spec: ProcessorSpec, cpus: number) {
    this.name = spec.name
    this.size = spec.size
    this.reusable = spec.reusable ?? true
    this.concurrency = this.reusable ? (spec.concurrency ?? DEFAULT_CONCURRENCY) : 1
    this.resident = spec.resident ?? 0
    this.maxCopies = spec.maxCopies ?? Math.max(cpus + 1, this.resident)
    this.maxBatch = spec.maxBatch ?? DEFAULT_MAX_BATCH
    this.keywords = spec.keywords.map((keyword) => new Keyword(keyword, this))
    this.review()
  }

  /** @internal */
  addKeyword(spec: KeywordSpec): Keyword<T> {
    const keyword = new Keyword(spec, this)
    ;(this.keywords as Keyword<T>[]).push(keyword)
    this.review()
    return keyword
  }

  /** @internal After a change to its keywords. */
  review(): void {
    this.priority = this.keywords.reduce((most, { priority }) => Math.max(most, priority), 0)
  }

  /** Its tasks that wait for a CPU or a seat. */
  waiters(): Task<T>[] {
    return [...this.seated.all(), ...this.unseated.all()]
  }

  /** @internal */
  get canGrow(): boolean {
    return this.loadable && this.copies.length < this.copyLimit
  }

  /** @internal Whether a task without a seat waits for core, and not just for a CPU or on `maxCopies`. */
  needsCopyFor(task: Task<T>): boolean {
    if (!this.canGrow) return false
    for (const copy of this.copies) if (copy.hasSeatFor(task)) return false
    return true
  }

  /** @internal Puts a task in its lane or, if it has a seat, in its copy's dispatcher queue. */
  enqueue(task: Task<T>): void {
    task.state = task.copy ? 'ready' : 'waiting'
    if (task.copy) task.copy.ready.add(task, -task.rank)
    else this.laneOf(task).add(task)
    this.listOf(task).add(task)
  }

  /** @internal */
  dequeue(task: Task<T>): void {
    const list = this.listOf(task)
    if (task === list.promoted) {
      if (!task.copy) this.front.remove(task)
      list.promoted = undefined
      task.order = task.rank
      return
    }
    if (task.copy) task.copy.ready.remove(task)
    else this.laneOf(task).remove(task)
    list.remove(task)
  }

  /** @internal Puts a task ahead of all but those with an earlier `sequence` of promotion. */
  promote(task: Task<T>, sequence: number): void {
    this.dequeue(task)
    this.listOf(task).promoted = task
    task.order = Number.MIN_SAFE_INTEGER + sequence
    if (!task.copy) this.front.add(task)
  }

  /** @internal */
  laneOf(task: Task<T>): CoreQueue<Task<T>> {
    return task.spawned ? this.members : this.lane
  }

  private listOf(task: Task<T>): AgeList<T> {
    return task.copy ? this.seated : this.unseated
  }
}

/** Whether its copies run at a low priority of the operating system, as all its keywords are below the default. */
export function isNiced({ priority }: { readonly priority: number }): boolean {
  return priority < DEFAULT_PRIORITY
}
