import { ChurnMap } from '@tpos/protocol'
import { addTo } from './counter.js'
import type { Write } from './store.js'

export interface PendingWrite<Source> {
  readonly id: string
  /** Absent for an add to a value that only the store knows. */
  readonly value: string | undefined
  readonly source: Source
  /** The write that this one hides. */
  earlier: PendingWrite<Source> | undefined
  isGone: boolean
}

/** The values that records will have once the commits under way have succeeded. */
export class PendingWrites<Source> {
  private readonly latest = new ChurnMap<string, PendingWrite<Source>>()

  get size(): number {
    return this.latest.size
  }

  get(id: string): PendingWrite<Source> | undefined {
    return this.latest.get(id)
  }

  /** The latest write to each record whose id starts with `prefix`. */
  under(prefix: string): PendingWrite<Source>[] {
    const found: PendingWrite<Source>[] = []
    for (const write of this.latest.values()) if (write.id.startsWith(prefix)) found.push(write)
    return found
  }

  /** Takes a unit's writes, flat as in a commit. Give the result to `remove` in the end. */
  add(writes: readonly Write[], source: Source): PendingWrite<Source>[] {
    const added: PendingWrite<Source>[] = []
    for (let i = 0; i < writes.length; i += 2) {
      const id = writes[i] as string
      const write = writes[i + 1] as Write
      const earlier = this.latest.get(id)
      const value = typeof write === 'string' ? write : sumOf(id, earlier?.value, write)
      const pending = { id, value, source, earlier, isGone: false }
      this.latest.set(id, pending)
      added.push(pending)
    }
    return added
  }

  /** Writes that are durable now hide all before them for good. Any others give way to those. */
  remove(writes: readonly PendingWrite<Source>[], areDurable: boolean): void {
    for (const write of writes) {
      write.isGone = true
      if (areDurable) write.earlier = undefined
      if (this.latest.get(write.id) !== write) continue
      let { earlier } = write
      while (earlier?.isGone) earlier = earlier.earlier
      if (earlier) this.latest.set(write.id, earlier)
      else this.latest.delete(write.id)
    }
  }
}

/** Nothing if the value is unknown, or the store will refuse the add. */
export function sumOf(id: string, value: string | undefined, step: number): string | undefined {
  try {
    return value === undefined ? undefined : `${addTo(id, value, step)}`
  } catch {
    return undefined
  }
}
