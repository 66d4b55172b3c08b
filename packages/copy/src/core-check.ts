import { performance } from 'node:perf_hooks'
import { getHeapStatistics } from 'node:v8'
import { MiB } from '@tpos/protocol'

/** Room above what `setup` left, so that a `core` set too low does not mean a new copy for every call. */
const MIN_HEADROOM_BYTES = 8 * MiB
/** After a false alarm, forced collections take this share of the time, unless memory grows well past that alarm's. */
const SHARE = 0.005
const WELL_PAST = 1.5

function used(): number {
  const heap = getHeapStatistics()
  return heap.used_heap_size + heap.external_memory
}

/** Finds whether a copy keeps more memory than its `core`. Garbage and Node's own few MiB do not count. */
export class CoreCheck {
  private readonly baseline = used()
  private limit = Infinity
  private quietUntil = 0
  private quietBelow = 0

  /** Call after `setup`. */
  start(core: number): void {
    this.limit = Math.max(this.baseline + core, used() + MIN_HEADROOM_BYTES)
  }

  /** Whether the copy seems to keep too much. The answer is quick, and may count garbage. */
  suspects(): boolean {
    const bytes = used()
    return bytes > this.limit && (bytes > this.quietBelow || performance.now() >= this.quietUntil)
  }

  /** Collects garbage, and gives the bytes kept if they are still too many. An excess is reported only once. */
  async confirm(): Promise<number | undefined> {
    const startedAt = performance.now()
    const alarm = used()
    this.quietUntil = this.quietBelow = Infinity
    try {
      await collectGarbage()
    } catch {
      // Node without its inspector cannot tell garbage from a leak. The watch for runaways remains.
      return undefined
    }
    if (used() > this.limit) return used() - this.baseline
    this.quietUntil = startedAt + (performance.now() - startedAt) / SHARE
    this.quietBelow = alarm * WELL_PAST
    return undefined
  }
}

async function collectGarbage(): Promise<void> {
  const session = new (await import('node:inspector/promises')).Session()
  session.connect()
  try {
    await session.post('HeapProfiler.collectGarbage')
  } finally {
    session.disconnect()
  }
}
