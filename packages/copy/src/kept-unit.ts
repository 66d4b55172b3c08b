// Reads and writes the records of a run inside its copy, without a trip to the host for each.
import {
  type Effect,
  GET,
  MAX_SHARED_LENGTH,
  Mode,
  SCAN,
  TOO_MANY_ROWS,
  type UnitNotes,
  unitRequest,
  weightOf,
} from '@tpos/link'
import type { TposError } from '@tpos/protocol'
import { countDeletes, isInRange, overwrite, type PendingScan, type Query, type ScanOptions, Unit } from '@tpos/store'
import type { RunUnit } from './hosted-unit.js'
import type { PendingUnit } from './pending-view.js'
import type { Run } from './run.js'
import { UNREADABLE } from './snapshots.js'

/** Reads are answered at once, so a long run of them lets the thread's other work in after this time. */
const STRETCH_MS = 10
const READS_PER_LOOK = 64
/** A scan costs about as much as this many reads, and one more for so many characters. */
const SCAN_READS = 8
const SCAN_LENGTH_PER_READ = 256
/** A run is quick if it takes no longer than the store will to commit it, roughly. */
const QUICK_MS = 0.25
const QUICK_MS_PER_RECORD = 0.05
/** A keyword may keep a snapshot across its own code after this many runs in a row with no long stretch. */
export const TRUSTED_AFTER = 4
const LONG_STRETCH_MS = 50
const TRUST_LOST = -1000

/**
 * The unit of a run, kept in its copy. Reads go to the store's file where they can, and otherwise to the host.
 * The host hears of the unit once, when the handler ends, and not at all if the unit only read one state of the
 * records.
 */
export class KeptUnit implements RunUnit {
  private readonly unit: Unit
  private effects: Effect[] | undefined
  private effectBytes = 0
  /** The commits under way whose writes the unit has read. */
  private sources: Set<PendingUnit> | undefined
  private records = 0
  private lookAt = READS_PER_LOOK
  private stretchFrom = 0
  private stretches = 1

  constructor(private readonly run: Run) {
    this.unit = new Unit(run.keyword.maxUnit)
  }

  get hasReadAhead(): boolean {
    return this.sources !== undefined
  }

  get(id: string): Promise<unknown> {
    const { unit, run } = this
    try {
      this.records++
      const own = unit.get(id)
      if (typeof own === 'string') return this.give(own)
      const pending = run.mode & Mode.readsAhead ? run.host.pending.get(id, this.takesTurns) : undefined
      if (pending?.value !== undefined) {
        this.dependOn(pending.source)
        return this.give(unit.gotten(id, pending.value, undefined, own))
      }
      const recent = this.takesTurns && !pending ? run.host.pending.recent : undefined
      const known = recent?.get(id)
      if (known !== undefined) return this.give(unit.gotten(id, known, undefined, own))
      const value = this.read(id)
      if (typeof value === 'string') recent?.add(id, value)
      if (value !== UNREADABLE) return this.give(unit.gotten(id, value as string, run.host.snapshots.stamp, own))
      return run.ask(GET + id, (text, stamp) => unit.gotten(id, text, stamp, own))
    } catch (error) {
      return run.refuse(error as TposError)
    }
  }

  scan(options: ScanOptions): Promise<unknown> {
    const { unit, run } = this
    const scan = unit.scan(options)
    const pending = this.pendingIn(scan)
    const { limit } = scan.query
    const query = pending ? { ...scan.query, limit: limit && limit + countDeletes(pending) } : scan.query
    const take = (text: string | undefined, stamp: number | undefined): string => {
      this.records += SCAN_READS + (text?.length ?? 0) / SCAN_LENGTH_PER_READ
      if (!pending || text === undefined) return unit.scanned(scan, { text }, stamp)
      return unit.scanned(scan, { text: overwrite(text, query, pending, limit) }, undefined)
    }
    try {
      const rows = this.read(query)
      if (rows !== UNREADABLE) return this.give(take(rows, run.host.snapshots.stamp))
      return run.ask(SCAN + JSON.stringify(query), (text, stamp) =>
        take(text === TOO_MANY_ROWS ? undefined : text, stamp),
      )
    } catch (error) {
      return run.refuse(error as TposError)
    }
  }

  put(id: string, value: string): void {
    try {
      this.records++
      this.unit.put(id, value)
    } catch (error) {
      void this.run.refuse(error as TposError)
    }
  }

  add(id: string, step: number): void {
    try {
      this.records++
      this.unit.add(id, step)
    } catch (error) {
      void this.run.refuse(error as TposError)
    }
  }

  effect(effect: Effect): void {
    const { unit } = this
    const before = unit.bytes
    this.effects ??= []
    this.effects.push(effect)
    try {
      unit.spend(weightOf(effect))
    } catch (error) {
      this.effects = undefined
      void this.run.refuse(error as TposError)
    }
    this.effectBytes += unit.bytes - before
  }

  /** The handler has ended. Sends the unit, unless the host has nothing to commit or to check. */
  finish(hasFailed: boolean): void {
    const { unit, run } = this
    const cpuMs = run.host.cpuTime(run)
    run.keyword.calmRuns = cpuMs > LONG_STRETCH_MS * this.stretches ? TRUST_LOST : run.keyword.calmRuns + 1
    const commits = !hasFailed && (unit.hasWritten || (run.mode & Mode.isRecorded) !== 0)
    if (!commits && !this.effects && !this.sources) {
      if (!unit.hasRead || (!hasFailed && unit.isSnapshot) || run.host.snapshots.confirm(unit)) return
    }
    const isQuick =
      run.host.snapshots.canRead && !run.hasWaited && cpuMs <= QUICK_MS + QUICK_MS_PER_RECORD * this.records
    const sealed = this.seal()
    const isKept = commits && this.takesTurns && !run.hasWaited && unit.hasWritten && sealed.length <= MAX_SHARED_LENGTH
    if (isKept) run.host.pending.keep(run.number, unit.changes())
    this.send(sealed, { isQuick, isKept, goesOn: false })
  }

  /** Gives the unit to the host, where the handler's further requests will act on it. */
  handOver(): void {
    this.send(this.seal(), { isQuick: false, isKept: false, goesOn: true })
  }

  private get takesTurns(): boolean {
    return (this.run.mode & Mode.takesTurns) !== 0
  }

  private seal(): string {
    // The host counts the effects for itself, as it makes jobs and letters of them.
    this.unit.bytes -= this.effectBytes
    return this.unit.seal()
  }

  private send(sealed: string, notes: Omit<UnitNotes, 'sources'>): void {
    const { run, effects } = this
    const sources = this.sources && Array.from(this.sources, ({ serial }) => serial)
    const unit = unitRequest(sealed, notes, sources)
    run.host.request(run, effects ? { verb: 'unit', unit, effects } : unit, false)
  }

  private read(query: Query): string | undefined | typeof UNREADABLE {
    const { host, keyword } = this.run
    const { snapshots } = host
    if (!snapshots.canRead) return UNREADABLE
    if (keyword.calmRuns < TRUSTED_AFTER) snapshots.endAtOnce()
    else if (!host.isDispatching) snapshots.endAtRest()
    return snapshots.read(query)
  }

  private pendingIn({ query }: PendingScan): Map<string, string> | undefined {
    if (!(this.run.mode & Mode.readsAhead)) return undefined
    const start = `${query.table}\0`
    let writes: Map<string, string> | undefined
    for (const { id, value, source } of this.run.host.pending.under(start, this.takesTurns)) {
      if (value === undefined || !isInRange(query, id.slice(start.length))) continue
      writes ??= new Map()
      writes.set(id, value)
      this.dependOn(source)
    }
    return writes
  }

  private dependOn(source: PendingUnit): void {
    this.sources ??= new Set()
    this.sources.add(source)
  }

  private give(text: string): Promise<unknown> {
    const value = this.run.decodeRecord(text)
    if (this.records < this.lookAt || !this.isStretchOver()) return this.run.answerAtOnce(value)
    return new Promise((resolve) => this.run.host.time.soon(() => resolve(value)))
  }

  private isStretchOver(): boolean {
    const now = this.run.host.time.now()
    this.lookAt = this.records + READS_PER_LOOK
    this.stretchFrom ||= now
    if (now - this.stretchFrom < STRETCH_MS) return false
    this.stretchFrom = now
    this.stretches++
    return true
  }
}
