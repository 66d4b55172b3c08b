import type { Encoded } from '@tpos/protocol'
import { Footprint, prefixOf, type SealedUnit, splitId } from '@tpos/store'

/** Patterns are drawn from this many units at a time, and the patterns that most of the units fit are kept. */
const WINDOW = 16
const SUPPORT = 12
/** These limits bound the host's work for one unit. */
const MAX_INPUT_LENGTH = 2048
const MAX_FIELDS = 32
const MAX_RECORDS = 32

/** What is known of a call before it runs. */
export interface Sample {
  readonly input: Encoded
  readonly options: { readonly user?: string | undefined }
}

/** A record's id, or the start of a scan's: `head`, then the value of a field if there is one, then `tail`. */
interface Pattern {
  readonly head: string
  readonly field: string | undefined
  readonly tail: string
  readonly isPrefix: boolean
  isWritten: boolean
  units: number
  /** For a fixed id: in how many of those units each pattern with a field gave the same id. */
  readonly twins: Map<string, number>
}

/**
 * Learns which records a keyword reads: records that are always the same, and records whose key holds the user or a
 * field of the input. A wrong forecast costs only a wait or a rerun.
 */
export class Forecast {
  private patterns: Pattern[] = []
  private names = new Set<string>()
  private readonly candidates = new Map<string, Pattern>()
  private units = 0

  get isReady(): boolean {
    return this.patterns.length > 0
  }

  learn(sample: Sample, { reads, writes, scans }: SealedUnit): void {
    const fields = fieldsOf(sample)
    for (let i = 0; i < Math.min(reads.length, 2 * MAX_RECORDS); i += 2) {
      const id = reads[i] as string
      this.count(id, fields, false, writes.includes(id))
    }
    const prefixes = new Set(scans.slice(0, MAX_RECORDS).map(([range]) => `${range.table}\0${prefixOf(range)}`))
    for (const prefix of prefixes) {
      const isWritten = writes.some((id, i) => i % 2 === 0 && (id as string).startsWith(prefix))
      this.count(prefix, fields, true, isWritten)
    }
    if (++this.units < WINDOW) return
    const kept = [...this.candidates].filter(
      ([name, pattern]) => pattern.units >= SUPPORT && !this.isChance(name, pattern),
    )
    this.patterns = kept.map(([, pattern]) => pattern)
    this.names = new Set(kept.map(([name]) => name))
    this.candidates.clear()
    this.units = 0
  }

  footprintOf(sample: Sample): Footprint | undefined {
    if (!this.isReady) return undefined
    const fields = this.patterns.some(({ field }) => field !== undefined) ? fieldsOf(sample) : undefined
    let footprint: Footprint | undefined
    for (const { head, field, tail, isPrefix, isWritten } of this.patterns) {
      const value = field === undefined ? '' : fields?.get(field)
      if (value === undefined) continue
      const id = head + value + tail
      footprint ??= new Footprint()
      if (isPrefix) footprint.scan(...splitId(id))
      else footprint.read(id)
      // A prefix is the id of a record under itself, so writing that record keeps other scans out.
      if (isWritten) footprint.write(id)
    }
    return footprint
  }

  /**
   * The longest queue drains last, so one of many records may fill a window. To take that record for a fixed one would
   * make every call queue for it.
   */
  private isChance(name: string, { units, twins }: Pattern): boolean {
    return [...twins].some(([twin, count]) => {
      const isWider = (this.candidates.get(twin) as Pattern).units > units
      return count === units && (isWider || (this.names.has(twin) && !this.names.has(name)))
    })
  }

  private count(id: string, fields: ReadonlyMap<string, string>, isPrefix: boolean, isWritten: boolean): void {
    const keyAt = id.indexOf('\0') + 1
    const note = (head: string, field: string | undefined, tail: string): string => {
      const name = JSON.stringify([head, field, tail, isPrefix])
      const pattern = this.candidates.get(name) ?? {
        head,
        field,
        tail,
        isPrefix,
        isWritten,
        units: 0,
        twins: new Map(),
      }
      pattern.units++
      pattern.isWritten ||= isWritten
      this.candidates.set(name, pattern)
      return name
    }
    const { twins } = this.candidates.get(note(id, undefined, '')) as Pattern
    for (const [field, value] of fields) {
      const at = id.lastIndexOf(value)
      if (at < keyAt) continue
      const twin = note(id.slice(0, at), field, id.slice(at + value.length))
      twins.set(twin, (twins.get(twin) ?? 0) + 1)
    }
  }
}

/** The texts and numbers in a call, by their paths. */
function fieldsOf({ input, options: { user } }: Sample): Map<string, string> {
  const fields = new Map(user ? [['user', user]] : [])
  const visit = (value: unknown, path: string): void => {
    if (fields.size >= MAX_FIELDS || value === '') return
    if (typeof value === 'string' || typeof value === 'number') fields.set(path, `${value}`)
    else if (typeof value === 'object' && value !== null)
      for (const [name, member] of Object.entries(value)) visit(member, `${path}.${name}`)
  }
  if (typeof input === 'string' && input !== '' && input.length <= MAX_INPUT_LENGTH) visit(JSON.parse(input), '')
  return fields
}
