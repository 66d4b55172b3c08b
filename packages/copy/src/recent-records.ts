const MAX_VALUE_LENGTH = 4096
/** Counted for each record, beside the length of its id and value. */
const OVERHEAD_LENGTH = 64

/**
 * Durable values that runs which take turns have read or written. Every commit empties SQLite's cache in all other
 * connections, so under such a load a read from the file costs ten times a read from here.
 */
export class RecentRecords {
  /** When the newer generation is full, the older is dropped. */
  private newer = new Map<string, string>()
  private older = new Map<string, string>()
  private length = 0
  maxLength = 0

  get(id: string): string | undefined {
    const value = this.newer.get(id)
    if (value !== undefined) return value
    const old = this.older.get(id)
    if (old !== undefined) this.add(id, old)
    return old
  }

  add(id: string, value: string): void {
    if (value.length > MAX_VALUE_LENGTH) return
    this.newer.set(id, value)
    this.length += id.length + value.length + OVERHEAD_LENGTH
    if (this.length <= this.maxLength / 2) return
    this.older = this.newer
    this.newer = new Map()
    this.length = 0
  }

  /** A write has become durable. `undefined`: its value is not known. */
  change(id: string, value: string | undefined): void {
    const before = this.newer.get(id)
    if (before === undefined && !this.older.has(id)) return
    if (before !== undefined) this.length -= id.length + before.length + OVERHEAD_LENGTH
    this.newer.delete(id)
    this.older.delete(id)
    if (value !== undefined) this.add(id, value)
  }

  clear(): void {
    this.newer.clear()
    this.older.clear()
    this.length = 0
  }
}
