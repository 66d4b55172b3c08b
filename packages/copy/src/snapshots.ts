// Lets a copy read the SQLite file itself, one snapshot at a time.
import { enterStore, leaveStore } from '@tpos/link'
import { MiB, nextTick, queueMicrotask } from '@tpos/protocol'
import type { Query, SharedFile, Unit } from '@tpos/store'
import type { Reader, Surroundings } from './surroundings.js'

const MAX_CACHE_BYTES = 16 * MiB

/** The file could not be read. The host is asked instead, which either can or knows how to explain why not. */
export const UNREADABLE = Symbol('unreadable')

/**
 * A copy's own reads of an SQLite store. Taking a snapshot costs more than a read, so one snapshot serves several
 * reads, but no checkpoint can pass a snapshot. A snapshot is therefore never kept while the thread waits for anything.
 */
export class Snapshots {
  /**
   * Equal for two reads only if they saw one state. The stamp is below 0, and so never equals a stamp of the host's.
   */
  stamp = 0
  private reader: Reader | undefined
  private file: SharedFile | undefined
  private cacheBytes = 0
  private isTaken = false
  private isEnding = false

  constructor(
    private readonly board: Int32Array,
    private readonly openReader: Surroundings['openReader'],
  ) {}

  get canRead(): boolean {
    return this.file !== undefined
  }

  /** The connection is made at the first read, so a processor that never reads does not load SQLite. */
  use(file: SharedFile, core: number): void {
    this.file = file
    this.cacheBytes = Math.min(MAX_CACHE_BYTES, core / 4)
  }

  /** The caller must see to it that `end` follows soon. */
  read(query: Query): string | undefined | typeof UNREADABLE {
    enterStore(this.board)
    try {
      return this.snapshot().read(query)
    } catch {
      if (!this.reader) this.file = undefined
      return UNREADABLE
    } finally {
      leaveStore(this.board)
    }
  }

  /** Whether all that a unit has read is so at one moment. */
  confirm(unit: Unit): boolean {
    const wasTaken = this.isTaken
    const holds =
      this.canRead &&
      unit.holds((query) => {
        const answer = this.read(query)
        return answer === UNREADABLE ? undefined : answer
      })
    if (!wasTaken) this.end()
    return holds
  }

  readonly end = (): void => {
    this.isEnding = false
    if (!this.isTaken) return
    this.isTaken = false
    enterStore(this.board)
    try {
      this.reader?.end()
    } catch {
      // After some errors SQLite has ended the snapshot by itself.
    } finally {
      leaveStore(this.board)
    }
  }

  /** Ends the snapshot before any `await` of a read made now goes on. Reads made together still share it. */
  endAtOnce(): void {
    if (this.isEnding) return
    this.isEnding = true
    queueMicrotask(this.end)
  }

  /**
   * Ends the snapshot when the thread has nothing left to do but wait: a tick queued from a microtask runs only then.
   */
  endAtRest(): void {
    if (!this.isTaken) queueMicrotask(() => nextTick(this.end))
  }

  private snapshot(): Reader {
    this.reader ??= this.openReader(this.file as SharedFile, this.cacheBytes)
    if (!this.isTaken) {
      this.isTaken = true
      this.stamp = -this.reader.begin()
    }
    return this.reader
  }
}
