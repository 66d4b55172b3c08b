import type { Allocator } from './allocator.js'
import type { Copy } from './copy.js'
import type { Dispatcher } from './dispatcher.js'
import type { Processor } from './processor.js'
import { type State, undamp } from './state.js'
import { startTenure } from './tenure.js'

/**
 * Follows each copy through what the driver reports: from `loading` to `resting`, between that and `running`,
 * and at last to `gone`. It also loads the copies that no waiter asks for: residents, and preloaded copies.
 */
export class CopyLife<T> {
  /** A second damper: no resident core has emptied since the last pass. */
  private residentsInPlace = true

  constructor(
    private readonly state: State<T>,
    private readonly allocator: Allocator<T>,
    private readonly dispatcher: Dispatcher<T>,
    /** The policy's `tenure`. */
    private readonly tenure: number,
  ) {}

  /** Has the next pass look for resident core with no copy in it. */
  recheckResidents(): void {
    this.residentsInPlace = false
    undamp(this.state)
  }

  loadResidents(): void {
    if (this.residentsInPlace) return
    this.residentsInPlace = true
    for (const processor of this.state.processors) {
      while (processor.loadable && processor.reserved.length > 0) this.allocator.load(processor)
    }
  }

  preload(processor: Processor<T>): boolean {
    this.allocator.survey()
    if (!this.allocator.canSpare(processor)) return false
    this.allocator.load(processor)
    return true
  }

  loaded(copy: Copy<T>, now: number): void {
    if (copy.state !== 'loading') return
    startTenure(copy, this.tenure, now)
    copy.state = 'resting'
    this.rested(copy, now)
  }

  rested(copy: Copy<T>, now: number): void {
    this.dispatcher.vacate(copy)
    this.review(copy, now)
  }

  occupied(copy: Copy<T>, rank: number): void {
    if (copy.state !== 'resting' && copy.state !== 'running') return
    this.dispatcher.occupy(copy, rank)
    undamp(this.state)
  }

  retire(copy: Copy<T>, now: number): void {
    copy.retiring = true
    this.review(copy, now)
  }

  retireIdle(processor: Processor<T>, idleMs: number, now: number): void {
    for (const copy of [...processor.copies]) {
      if (!copy.idle || copy.resident || now - copy.idleSince < idleMs) continue
      // Work that waits only for a CPU would have to load the last copy again.
      if (processor.copies.length > 1 || !(processor.lane.head ?? processor.front.head ?? processor.members.head))
        this.retire(copy, now)
    }
  }

  /** Frees the CPU and the core of a lost copy, whose seats must have been emptied. */
  forget(copy: Copy<T>): void {
    this.dispatcher.vacate(copy)
    this.allocator.forget(copy)
    this.recheckResidents()
  }

  /** Notes when a copy fell idle, and then stops the copy if it is retiring. */
  review(copy: Copy<T>, now: number): void {
    undamp(this.state)
    if (!copy.idle) return
    copy.idleSince = now
    if (!copy.retiring) return
    this.allocator.stop(copy)
    this.residentsInPlace = false
  }
}
