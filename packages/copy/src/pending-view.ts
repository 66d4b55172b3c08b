import type { PendingNews } from '@tpos/link'
import { type PendingWrite, PendingWrites, SealedUnit, type Write } from '@tpos/store'
import { RecentRecords } from './recent-records.js'

/** A unit whose writes are not durable yet. */
export interface PendingUnit {
  /** The unit's place in the order of commits. Until the host has given a place, the negative of its run's number. */
  serial: number
  /**
   * A run of this copy made the unit. The values of any other unit are slices of one text, and to keep one value would
   * keep that whole text.
   */
  readonly isOwn: boolean
  writes: PendingWrite<PendingUnit>[]
}

/**
 * What a copy knows of the commits under way, for runs that read ahead of the store. The view may be out of
 * date or wrong: that costs a rerun, since the store checks every such run.
 */
export class PendingView {
  readonly recent = new RecentRecords()
  private readonly writes = new PendingWrites<PendingUnit>()
  private units: PendingUnit[] = []
  /** Units of the dispatch under way, by run. */
  private readonly unordered = new Map<number, PendingUnit>()

  /** A run that does not take turns sees only units that have their place. */
  get(id: string, takesTurns: boolean): PendingWrite<PendingUnit> | undefined {
    let write = this.writes.get(id)
    while (write && (write.isGone || (!takesTurns && write.source.serial < 0))) write = write.earlier
    return write
  }

  under(prefix: string, takesTurns: boolean): PendingWrite<PendingUnit>[] {
    const latest = this.writes.under(prefix)
    return takesTurns ? latest : latest.flatMap(({ id }) => this.get(id, false) ?? [])
  }

  /** Shows a finished run's writes to the rest of its dispatch. */
  keep(run: number, writes: readonly Write[]): void {
    this.unordered.set(run, this.add(-run, writes))
  }

  update({ oldest, voided, added, isWhole }: PendingNews): void {
    for (let i = 0; i < added.length; i += 2) {
      const [serial, unit] = [added[i] as number, added[i + 1] as string | number]
      const own = typeof unit === 'number' ? this.unordered.get(unit) : undefined
      if (own) own.serial = serial
      else if (typeof unit === 'string') this.add(serial, new SealedUnit(unit).writes)
    }
    this.unordered.clear()
    const ended: PendingUnit[] = []
    this.units = this.units.filter((unit) => {
      const isVoid = unit.serial < 0 || voided.includes(unit.serial)
      if (isVoid) this.writes.remove(unit.writes, false)
      else if (unit.serial < oldest) ended.push(unit)
      return !isVoid && unit.serial >= oldest
    })
    for (const { writes, isOwn } of ended.sort((a, b) => a.serial - b.serial)) {
      this.writes.remove(writes, true)
      for (const { id, value } of writes) this.recent.change(id, isOwn ? value : undefined)
    }
    if (!isWhole) this.recent.clear()
  }

  private add(serial: number, writes: readonly Write[]): PendingUnit {
    const unit: PendingUnit = { serial, isOwn: serial < 0, writes: [] }
    unit.writes = this.writes.add(writes, unit)
    this.units.push(unit)
    return unit
  }
}
