import { Footprint } from './footprint.js'
import { prefixOf } from './keys.js'
import type { Commit, Evidence, Write } from './store.js'

type Scans = NonNullable<Evidence['scans']>

/** Starts a step of `tx.add`, as no JSON text can. */
const STEP = '+'
const NO_SCANS: Scans = []

/**
 * The records of a unit whose handlers have ended, as one string. A string crosses threads at the speed of
 * a copy, so the host can pass a unit to the store without looking inside. It is parsed only on demand.
 *
 * The fields end with NUL, which no name or JSON text holds: the unit's bytes, whether it is a snapshot,
 * its scans as JSON, and the length of its reads. Then come the reads and the writes, each an id and a value.
 */
export class SealedUnit {
  readonly bytes: number
  /** All that it read was true at one moment, so if it writes nothing it needs no check. */
  readonly isSnapshot: boolean
  private readonly scansText: string
  private readonly readsAt: number
  private readonly writesAt: number
  private parsedReads: string[] | undefined
  private parsedWrites: Write[] | undefined

  static of(
    bytes: number,
    isSnapshot: boolean,
    scans: Scans | undefined,
    reads: Iterable<[string, string]>,
    writes: Iterable<[string, Write]>,
  ): string {
    let read = ''
    for (const [id, value] of reads) read += `${id}\0${value}\0`
    let text = `${bytes}\0${isSnapshot ? 's' : ''}\0${scans ? JSON.stringify(scans) : ''}\0${read.length}\0${read}`
    for (const [id, write] of writes) text += `${id}\0${typeof write === 'string' ? write : STEP + write}\0`
    return text
  }

  constructor(readonly text: string) {
    const snapshotAt = text.indexOf('\0') + 1
    const scansAt = text.indexOf('\0', snapshotAt) + 1
    const lengthAt = text.indexOf('\0', scansAt) + 1
    this.readsAt = text.indexOf('\0', lengthAt) + 1
    this.writesAt = this.readsAt + Number(text.slice(lengthAt, this.readsAt - 1))
    this.bytes = Number(text.slice(0, snapshotAt - 1))
    this.isSnapshot = scansAt - snapshotAt > 1
    this.scansText = text.slice(scansAt, lengthAt - 1)
  }

  get hasRead(): boolean {
    return this.writesAt > this.readsAt || this.scansText !== ''
  }

  get hasWritten(): boolean {
    return this.text.length > this.writesAt
  }

  /** An id, then the value that it had. */
  get reads(): readonly string[] {
    this.parsedReads ??= this.pairs(this.readsAt, this.writesAt)
    return this.parsedReads
  }

  /** An id, then what to do to it. */
  get writes(): readonly Write[] {
    if (this.parsedWrites) return this.parsedWrites
    const writes: Write[] = this.pairs(this.writesAt, this.text.length)
    for (let i = 1; i < writes.length; i += 2) {
      const write = writes[i] as string
      if (write[0] === STEP) writes[i] = Number(write.slice(1))
    }
    this.parsedWrites = writes
    return writes
  }

  get scans(): Scans {
    return this.scansText === '' ? NO_SCANS : JSON.parse(this.scansText)
  }

  /** The text of the same unit without its writes. */
  get evidence(): string {
    return this.text.slice(0, this.writesAt)
  }

  /** Ranges are left out of a mere commit: reserving one holds up more than the range, and the store checks it anyway. */
  footprint(withRanges: boolean): Footprint {
    const { reads, writes } = this
    const footprint = new Footprint()
    for (let i = 0; i < reads.length; i += 2) footprint.read(reads[i] as string)
    for (let i = 0; i < writes.length; i += 2) footprint.write(writes[i] as string)
    if (withRanges) for (const [range] of this.scans) footprint.scan(range.table, prefixOf(range))
    return footprint
  }

  /** Whether any record that it read is known to have changed. */
  isStale(current: (id: string) => string | undefined): boolean {
    const { reads } = this
    for (let i = 0; i < reads.length; i += 2) {
      const value = current(reads[i] as string)
      if (value !== undefined && value !== reads[i + 1]) return true
    }
    return false
  }

  private pairs(from: number, to: number): string[] {
    const { text } = this
    const pairs: string[] = []
    for (let at = from; at < to; ) {
      const idEnd = text.indexOf('\0', text.indexOf('\0', at) + 1)
      const valueEnd = text.indexOf('\0', idEnd + 1)
      pairs.push(text.slice(at, idEnd), text.slice(idEnd + 1, valueEnd))
      at = valueEnd + 1
    }
    return pairs
  }
}

/** A commit with its records spelt out, for a store to judge on its own thread. */
export function unseal(unit: Commit): Commit {
  if (unit.sealed === undefined) return unit
  const { reads, scans, writes } = new SealedUnit(unit.sealed)
  return Object.assign(unit, { sealed: undefined, reads, scans, writes })
}
