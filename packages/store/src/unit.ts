import { formatSize, TposError, utf8Length } from '@tpos/protocol'
import { addTo } from './counter.js'
import { isInRange, type ScanOptions } from './keys.js'
import { sumOf } from './pending-writes.js'
import { countDeletes, digestOf, overwrite } from './rows.js'
import { SealedUnit } from './sealed-unit.js'
import type { Query, Scan, Write } from './store.js'

/** Counted for each thing that a unit does, so that a flood of tiny ones meets the limit too. */
const OVERHEAD_BYTES = 64

/** What a scan gave. The digest costs a hash, so a copy leaves it until the unit turns out to need one. */
interface SeenRows {
  readonly text?: string | undefined
  readonly digest?: string | undefined
}

/** A scan on its way to the store, with the unit's own writes in its range as they were when it was made. */
export interface PendingScan {
  readonly query: Scan
  readonly limit: number | undefined
  readonly own: ReadonlyMap<string, Write>
}

function unitTooLarge(maxBytes: number): TposError {
  return new TposError(
    'TOO_LARGE',
    `the transaction has read and written more than ${formatSize(maxBytes)}. Work in pages, with a \`limit\` on scans and \`tx.next\`, or raise the keyword's \`maxUnit\`.`,
  )
}

/** What one attempt at a transaction has read, and what it means to write. Its methods throw to fail it. */
export class Unit {
  bytes = 0
  /** All that it read was true at one moment, so if it writes nothing it needs no check. */
  isSnapshot = true
  private readonly reads = new Map<string, string>()
  private readonly writes = new Map<string, Write>()
  private scans: [Scan, SeenRows][] | undefined
  private stamp: number | undefined

  constructor(private readonly maxBytes: number) {}

  get hasRead(): boolean {
    return this.reads.size > 0 || this.scans !== undefined
  }

  get hasWritten(): boolean {
    return this.writes.size > 0
  }

  spend(bytes: number): void {
    this.bytes += bytes + OVERHEAD_BYTES
    if (this.bytes > this.maxBytes) throw unitTooLarge(this.maxBytes)
  }

  /** The value, if the unit knows it. Otherwise what it has added to the stored one, for `gotten`. */
  get(id: string): string | number | undefined {
    const own = this.writes.get(id)
    if (typeof own === 'string') return own
    const seen = this.reads.get(id)
    return seen === undefined ? own : apply(id, seen, own)
  }

  /** Takes the store's answer to a `get`. A value from anywhere else has no stamp. */
  gotten(id: string, value: string, stamp: number | undefined, added: number | undefined): string {
    const seen = this.reads.get(id)
    if (seen !== undefined) return apply(id, seen, added)
    this.reads.set(id, value)
    this.observe(stamp, id.length + utf8Length(value))
    return apply(id, value, added)
  }

  put(id: string, value: string): void {
    const earlier = this.writes.get(id)
    if (earlier !== undefined) this.bytes -= writeBytes(id, earlier) + OVERHEAD_BYTES
    this.writes.set(id, value)
    this.spend(writeBytes(id, value))
  }

  add(id: string, step: number): void {
    const earlier = this.writes.get(id)
    if (earlier === undefined) this.spend(writeBytes(id, step))
    const sum = addTo(id, earlier ?? 0, step)
    this.writes.set(id, typeof earlier === 'string' ? `${sum}` : sum)
  }

  scan(options: ScanOptions): PendingScan {
    const own = new Map<string, Write>()
    const start = `${options.table}\0`
    for (const [id, write] of this.writes)
      if (id.startsWith(start) && isInRange(options, id.slice(start.length))) own.set(id, write)
    const { table, from, to, limit, reverse } = options
    const maxBytes = this.maxBytes - this.bytes
    return { query: { table, from, to, limit: limit && limit + countDeletes(own), reverse, maxBytes }, limit, own }
  }

  /** Takes the store's answer to a `scan`, and gives the rows as the unit should see them. */
  scanned({ query, limit, own }: PendingScan, { text, digest }: SeenRows, stamp: number | undefined): string {
    if (text === undefined) throw unitTooLarge(this.maxBytes)
    this.scans ??= []
    this.scans.push([query, digest === undefined ? { text } : { digest }])
    this.observe(stamp, utf8Length(text))
    return own.size === 0 ? text : overwrite(text, query, own, limit)
  }

  /** Whether `read` still gives all that the unit saw. */
  holds(read: (query: Query) => string | undefined): boolean {
    for (const [id, value] of this.reads) if (read(id) !== value) return false
    return this.scans?.every(([query, { text }]) => text !== undefined && read(query) === text) ?? true
  }

  /** Its writes, flat as in a commit. */
  changes(): Write[] {
    const flat: Write[] = []
    for (const [id, write] of this.writes) flat.push(id, write)
    return flat
  }

  /** The text of a `SealedUnit`. An add to a record that it has read becomes the sum, which others can then read ahead. */
  seal(): string {
    for (const [id, write] of this.writes)
      if (typeof write === 'number') this.writes.set(id, sumOf(id, this.reads.get(id), write) ?? write)
    const scans = this.scans?.map(([query, { text, digest }]) => [query, digest ?? digestOf(text as string)] as const)
    return SealedUnit.of(this.bytes, this.isSnapshot, scans, this.reads, this.writes)
  }

  /** Goes on from where another unit was sealed. */
  reopen({ bytes, reads, writes, scans, hasRead }: SealedUnit): void {
    this.bytes += bytes
    if (hasRead) this.isSnapshot = false
    for (let i = 0; i < reads.length; i += 2) this.reads.set(reads[i] as string, reads[i + 1] as string)
    for (let i = 0; i < writes.length; i += 2) this.writes.set(writes[i] as string, writes[i + 1] as Write)
    if (scans.length > 0) this.scans = scans.map(([query, digest]) => [query, { digest }])
  }

  private observe(stamp: number | undefined, bytes: number): void {
    this.stamp ??= stamp
    if (stamp === undefined || stamp !== this.stamp) this.isSnapshot = false
    this.spend(bytes)
  }
}

function apply(id: string, value: string, added: number | undefined): string {
  return added === undefined ? value : `${addTo(id, value, added)}`
}

function writeBytes(id: string, write: Write): number {
  return id.length + (typeof write === 'string' ? utf8Length(write) : 0)
}
