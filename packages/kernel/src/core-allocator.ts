import { badConfig, checkOptions, checks, show, TposError } from '@tpos/protocol'
import { CoreMap, type Partition, type Placement } from './core-map.js'
import { CoreQueue } from './core-queue.js'
import { Entry, isAhead } from './entry.js'
import { DEFAULT_BYPASS, DEFAULT_PRIORITY } from './policy.js'

export interface CoreAllocatorOptions {
  size: number
  /** Default `'best-fit'`. */
  placement?: Placement
}

export interface Demand<Id> {
  id: Id
  size: number
  /** 0 to 100; higher goes first. Default 50. */
  priority?: number
  /** Times it may be overtaken. Default 8. */
  bypass?: number
  /** Marks a partition that its owner may give up early: best-fit then leaves the free core above it in one piece with it. */
  swappable?: boolean
}

export interface Grant<Id> {
  id: Id
  size: number
  address: number
}

class Waiting<Id> extends Entry {
  constructor(
    arrival: number,
    size: number,
    readonly key: Id,
    readonly swappable: boolean,
  ) {
    super(arrival, size)
  }
}

const OPTIONS = { size: checks.integer(1), placement: checks.oneOf('best-fit', 'pooled') }
const DEMAND = {
  id: checks.anything,
  size: checks.integer(1),
  priority: checks.priority,
  bypass: checks.bypass,
  swappable: checks.boolean,
}

/**
 * Shares out a fixed amount of anything by priority, and bounds how often a large demand is overtaken.
 *
 * @example
 * const core = new CoreAllocator({ size: 100 })
 * core.request({ id: 1, size: 80, priority: 90, bypass: 2 })
 * core.allocate() // [{ id: 1, size: 80, address: 0 }]
 * core.release(1)
 */
export class CoreAllocator<Id = number | string> {
  readonly #map: CoreMap
  readonly #queue = new CoreQueue<Waiting<Id>>()
  readonly #waiting = new Map<Id, Waiting<Id>>()
  readonly #held = new Map<Id, Partition>()
  #arrivals = 0
  /** The damper: set while nothing has changed in any waiter's favour. */
  #damped = true

  constructor(options: CoreAllocatorOptions) {
    const { size, placement = 'best-fit' } = checkOptions(options, OPTIONS, 'CoreAllocator')
    if (size === undefined) throw badConfig('CoreAllocator needs a `size`.')
    this.#map = new CoreMap(size, placement)
  }

  get size(): number {
    return this.#map.size
  }

  get used(): number {
    return this.#map.used
  }

  /** How many demands wait. */
  get waiting(): number {
    return this.#waiting.size
  }

  /** Joins the queue, nothing more. */
  request(demand: Demand<Id>): void {
    const { size, priority = DEFAULT_PRIORITY, bypass = DEFAULT_BYPASS } = checkOptions(demand, DEMAND, 'a demand')
    const { id } = demand
    if (id === undefined || size === undefined) throw badConfig('a demand needs an `id` and a `size`.')
    if (this.#waiting.has(id) || this.#held.has(id)) {
      throw badConfig(`demand ${show(id)} already waits or holds memory (core). Give each demand its own id.`)
    }
    if (size > this.size) {
      throw new TposError(
        'TOO_LARGE',
        `demand ${show(id)} needs ${size} of memory (core), but the allocator's \`size\` is only ${this.size}.`,
      )
    }
    const entry = new Waiting(++this.#arrivals, size, id, demand.swappable === true)
    entry.order = 100 - priority
    entry.count = bypass
    this.#waiting.set(id, entry)
    this.#queue.add(entry)
    if (size <= this.#map.fence) this.#damped = false
  }

  /** One pass: grants the first demand that fits and has no no-pass ahead of it, until there is none. */
  allocate(): Grant<Id>[] {
    const grants: Grant<Id>[] = []
    while (!this.#damped) {
      const entry = this.#queue.firstThatFits(this.#map.fence)
      const noPass = entry && this.#queue.firstNoPass()
      if (!entry || (noPass && isAhead(noPass, entry))) this.#damped = true
      else grants.push(this.#grant(entry))
    }
    return grants
  }

  /** Frees the core that `id` holds. False if it holds none. */
  release(id: Id): boolean {
    const partition = this.#held.get(id)
    if (!partition) return false
    this.#map.free(partition)
    this.#damped = false
    return this.#held.delete(id)
  }

  /** Takes `id` out of the queue. False if it is not waiting. */
  cancel(id: Id): boolean {
    const entry = this.#waiting.get(id)
    if (!entry) return false
    this.#queue.remove(entry)
    if (entry.count <= 0) this.#damped = false
    return this.#waiting.delete(id)
  }

  #grant(entry: Waiting<Id>): Grant<Id> {
    this.#waiting.delete(entry.key)
    this.#queue.remove(entry)
    this.#queue.chargeAheadOf(entry)
    const partition = this.#map.place(entry.size, entry.swappable)
    this.#held.set(entry.key, partition)
    return { id: entry.key, size: entry.size, address: partition.address }
  }
}
