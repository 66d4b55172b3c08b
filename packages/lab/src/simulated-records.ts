// The simulator's model of conflicts. The reservations are the production ones. The rules around them are those of
// the executive's `units/conflicts.ts` and `units/contention.ts`, in short.

import { Footprint, type Reservation, Reservations } from '@tpos/executive'
import type { Task } from '@tpos/kernel'
import type { Job, ModelKeyword } from './workload.js'

/** A unit holds a reservation from this loss on. */
const HOLD_AFTER = 2
/** A keyword's share of clashes is a mean over about this many runs. */
const MEMORY = 32
/** The shares at which a keyword begins and ceases to learn its records, and the runs that learning takes. */
const FORECAST = { from: 0.2, until: 0.05, runs: 16 }

export interface RecordsNeeds {
  readonly now: number
  /** Queues a suspended task for another run. */
  resume(task: Task<Job>, atFront: boolean): void
  commit(task: Task<Job>): void
}

interface Contention {
  clashes: number
  /** Runs since the keyword became hot. */
  learnt: number
  readonly mayForesee: boolean
}

class Unit {
  readonly footprint = new Footprint()
  reservation: Reservation<Task<Job>> | undefined
  /** The run has, or waits for, a reservation from before its start. */
  isHolder = false
  hasQueued = false
  losses = 0

  constructor({ reads = [], writes = [] }: Job) {
    for (const id of reads) this.footprint.read(id)
    for (const id of writes) this.footprint.write(id)
  }
}

/** Decides when a unit may start, and whether it commits or runs again. A handler is taken to read at its start. */
export class SimulatedRecords {
  private readonly reservations = new Reservations<Task<Job>>()
  private readonly units = new Map<Task<Job>, Unit>()
  /** When the latest write of each record is durable. */
  private readonly durableAt = new Map<string, number>()
  private readonly contention: Contention[]

  constructor(
    private readonly needs: RecordsNeeds,
    keywords: readonly (ModelKeyword | undefined)[],
  ) {
    this.contention = keywords.map((keyword) => ({ clashes: 0, learnt: 0, mayForesee: !keyword?.isUnforeseen }))
  }

  /** At dispatch. False if the task must first queue for its records, and then it is resumed in its turn. */
  mayStart(task: Task<Job>): boolean {
    const unit = this.unitOf(task)
    const { learnt, mayForesee } = this.contentionOf(task)
    if (unit.reservation || !mayForesee || learnt < FORECAST.runs || !task.data.reads?.length) return true
    unit.isHolder = true
    return this.reserve(task, unit)
  }

  /** The handler of a suspended task has ended. */
  offer(task: Task<Job>): void {
    const unit = this.unitOf(task)
    if (unit.isHolder || this.reservations.isEmpty || this.reserve(task, unit)) this.judge(task, unit)
    this.grant()
  }

  displaced(task: Task<Job>): void {
    this.forget(task)
    this.grant()
  }

  private grant(): void {
    for (let next = this.reservations.next(); next; next = this.reservations.next()) {
      const granted = this.unitOf(next.owner)
      if (granted.isHolder) this.needs.resume(next.owner, true)
      else this.judge(next.owner, granted)
    }
  }

  private forget(task: Task<Job>): void {
    const reservation = this.units.get(task)?.reservation
    if (reservation) this.reservations.release(reservation)
    this.units.delete(task)
  }

  private judge(task: Task<Job>, unit: Unit): void {
    const { reads = [], writes = [], commitMs = 0, reruns = 0 } = task.data
    const startedAt = task.arrivedAt + task.waitedMs
    const isStale = !unit.isHolder && reads.some((id) => (this.durableAt.get(id) ?? -Infinity) > startedAt)
    if (reads.length > 0) this.observe(task, isStale || unit.hasQueued)
    if (isStale || unit.losses < reruns) {
      unit.losses++
      unit.isHolder = isStale && (unit.losses >= HOLD_AFTER || !this.reservations.isEmpty)
      if (!unit.isHolder || this.reserve(task, unit)) this.needs.resume(task, unit.isHolder)
      return
    }
    for (const id of writes) this.durableAt.set(id, this.needs.now + commitMs)
    // The next holder reads ahead of the sync.
    this.forget(task)
    this.needs.commit(task)
  }

  private reserve(task: Task<Job>, unit: Unit): boolean {
    unit.reservation = this.reservations.request(task, unit.footprint, task.priority, unit.reservation)
    unit.hasQueued ||= !unit.reservation.isGranted
    return unit.reservation.isGranted
  }

  private observe(task: Task<Job>, hasClashed: boolean): void {
    const contention = this.contentionOf(task)
    contention.clashes += (Number(hasClashed) - contention.clashes) / MEMORY
    const isHot = contention.clashes > (contention.learnt > 0 ? FORECAST.until : FORECAST.from)
    contention.learnt = isHot ? contention.learnt + 1 : 0
  }

  private contentionOf({ data }: Task<Job>): Contention {
    return this.contention[data.keyword] as Contention
  }

  private unitOf(task: Task<Job>): Unit {
    const unit = this.units.get(task) ?? new Unit(task.data)
    this.units.set(task, unit)
    return unit
  }
}
