import type { Scheduler } from '@tpos/kernel'
import { ChurnMap } from '@tpos/protocol'
import { type Blocker, type Footprint, Reservations, type SealedUnit, type Store } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Loop } from '../host/loop.js'
import { closedError } from '../transaction/refusals.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import { type Chain, chainOf, findChain } from './chain.js'
import type { Contests } from './contests.js'
import type { Entry, Pipeline } from './pipeline.js'

/** In a cluster, a unit holds its records on the other nodes too after the store has refused it this often. */
const CLUSTER_HOLD_AFTER = 2
/** From this loss on, a holder waits until its records are durable, so that no other unit's failure can be its own. */
const WARY_AFTER = 3
/** After another node has beaten a sure commit, nobody reads ahead for this long. */
const DISTRUST_MS = 1000

export interface ReservingNeeds {
  readonly clock: Pick<Clock, 'now' | 'time'>
  readonly loop: Pick<Loop, 'wake'>
  readonly closing: Closing
  readonly store: Pick<Store, 'cluster'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'resume'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly contests: Contests
  readonly pipeline: Pick<Pipeline, 'after' | 'obstacleTo'>
  /** Hears of a finished unit that has got its records. */
  readonly onGranted: (chain: Chain) => void
}

/**
 * Keeps the units that wait for records, and starts the units that have got their records. A reservation passes on as
 * soon as its commit has a place in the pipeline, and the next holder reads that commit's writes ahead of the sync.
 */
export class Reserving {
  /** What the waiting units keep in memory. */
  waitingBytes = 0
  private readonly reservations = new Reservations<Transaction>()
  readonly known = this.reservations.known
  /** Roots that wait for a check, a reservation or a sync, with their bytes. */
  private readonly waiting = new ChurnMap<Transaction, number>()
  private isGranting = false
  private lastRank = 0
  private distrustUntil = 0

  constructor(private readonly needs: ReservingNeeds) {}

  get isIdle(): boolean {
    return this.reservations.isEmpty
  }

  /** Whether a commit must take its turn behind a reservation. */
  isInTheWayOf(unit: SealedUnit): boolean {
    const { reservations } = this
    return !reservations.isEmpty && (reservations.touches(unit.writes) || reservations.touches(unit.reads))
  }

  waiters(): Transaction[] {
    return [...this.waiting.keys()]
  }

  blockerOf(root: Transaction): Blocker<Transaction> | undefined {
    const reservation = this.needs.contests.reservationOf(root)
    return reservation && this.reservations.blockerOf(reservation)
  }

  /** False if the root has to wait. Call `grant` afterwards. */
  reserve(root: Transaction, footprint: Footprint): boolean {
    const contest = this.needs.contests.of(root)
    const earlier = contest.reservation
    if (earlier) footprint.include(earlier.footprint)
    contest.reservation = this.reservations.request(root, footprint, root.task.priority, earlier)
    if (contest.reservation.isGranted) return true
    contest.hasQueued = true
    // The unit that the root waits for here may be waiting for the root's hold in the cluster.
    this.releaseHold(root)
    this.wait(root)
    return false
  }

  /**
   * Reserves records for a run that is about to start. False if the run must wait instead, and then `resume` is due.
   */
  reserveAtStart(root: Transaction, footprint: Footprint): boolean {
    this.needs.contests.of(root).isHolder = true
    return this.reserve(root, footprint) && !this.obstacleTo(root)
  }

  /** Gives up a root's reservation, but not its hold in the cluster. Call `grant` afterwards. */
  passOn(root: Transaction): void {
    const contest = this.needs.contests.find(root)
    this.stopWaiting(root)
    if (!contest?.reservation) return
    const { reservation } = contest
    contest.reservation = undefined
    this.reservations.release(reservation)
  }

  /** Gives up all that a root has here and in the cluster, and rolls back its SQL. */
  release(root: Transaction): void {
    const contest = this.needs.contests.find(root)
    if (!contest && !root.chain) return
    const hasReservation = contest?.reservation !== undefined
    root.chain?.abandon()
    this.releaseHold(root)
    this.passOn(root)
    if (hasReservation) this.grant()
  }

  /**
   * Lets others have the records of a root that has to wait for a limit, or whose member has to. Whoever has the
   * limit's place may be waiting for those records. The worst outcome for the root is one more conflict.
   */
  giveUp(root: Transaction): void {
    const contest = this.needs.contests.find(root)
    if (!contest?.reservation) return
    contest.isHolder = false
    this.releaseHold(root)
    this.passOn(root)
    this.grant()
  }

  grant(): void {
    if (this.isGranting) return
    this.isGranting = true
    for (let next = this.reservations.next(); next; next = this.reservations.next()) {
      if (next.owner.phase === 'awaiting commit') this.needs.onGranted(chainOf(next.owner))
      else this.resume(next.owner)
    }
    this.isGranting = false
  }

  /** Keeps what a verdict shows of the records that are reserved. */
  learn(unit: SealedUnit, hasCommitted: boolean): void {
    if (this.isIdle) return
    for (const pairs of [unit.reads, unit.writes]) {
      for (let i = 0; i < pairs.length; i += 2) {
        const value = pairs[i + 1]
        this.reservations.learn(pairs[i] as string, hasCommitted && typeof value === 'string' ? value : undefined)
      }
    }
  }

  /**
   * Gives a root its place among the units of all nodes: only the holds of earlier units keep its commit waiting.
   * Ranks go by the clock, so that the unit that has been losing or waiting longest goes first.
   */
  rank(root: Transaction): number {
    const contest = this.needs.contests.of(root)
    this.lastRank = Math.max(this.lastRank + 1, Math.floor(this.needs.clock.time.date()) * 1024)
    contest.firstRank ??= this.lastRank
    contest.rank = contest.firstRank
    return contest.rank
  }

  distrust(): void {
    this.distrustUntil = this.needs.clock.now + DISTRUST_MS
  }

  /** Queues a suspended root for its next run, once that run can read what the root has reserved. */
  resume(root: Transaction): void {
    const { reservation, refusals = 0 } = this.needs.contests.find(root) ?? {}
    const obstacle = this.obstacleTo(root)
    if (obstacle) {
      this.needs.contests.of(root).hasQueued = true
      this.wait(root)
      this.needs.pipeline.after(obstacle, () => root.hasEnded || this.resume(root))
    } else if (reservation && refusals >= CLUSTER_HOLD_AFTER) this.holdInCluster(root, reservation.footprint)
    else this.start(root)
  }

  /** Whether a run with a reservation may read writes that are not durable yet. */
  mayReadAhead(root: Transaction): boolean {
    const { conflicts, usesSql } = this.needs.contests.of(root)
    const isWary = conflicts >= WARY_AFTER || this.needs.clock.now < this.distrustUntil
    return !isWary && !usesSql && !root.whyOnce && !this.needs.contests.contentionOf(root).needsDurable
  }

  wait(root: Transaction): void {
    const bytes = findChain(root)?.bytes ?? 0
    this.waitingBytes += bytes - (this.waiting.get(root) ?? 0)
    this.waiting.set(root, bytes)
  }

  stopWaiting(root: Transaction): void {
    if (this.waiting.size === 0) return
    this.waitingBytes -= this.waiting.get(root) ?? 0
    this.waiting.delete(root)
  }

  private obstacleTo(root: Transaction): Entry | undefined {
    const reservation = this.needs.contests.reservationOf(root)
    if (!reservation) return undefined
    const mayReadAhead = this.mayReadAhead(root)
    // A unit on the host reads ahead record by record, and not in a scan.
    const { spawns } = this.needs.contests.contentionOf(root)
    return this.needs.pipeline.obstacleTo(
      reservation.footprint,
      ({ value, source }, isScanned) =>
        mayReadAhead && value !== undefined && source.isSure && source.isShared && !(isScanned && spawns),
    )
  }

  private holdInCluster(root: Transaction, footprint: Footprint): void {
    const { cluster } = this.needs.store
    if (!cluster) {
      this.start(root)
      return
    }
    const rank = this.rank(root)
    this.wait(root)
    const go = (): void => {
      this.needs.loop.wake()
      for (const id of footprint.records.keys()) this.reservations.learn(id, undefined)
      if (root.hasEnded) cluster.release(rank)
      else this.start(root)
    }
    // If the hold fails, run anyway: the worst outcome is one more conflict.
    cluster.hold(rank, footprint).then(go, go)
  }

  private releaseHold(root: Transaction): void {
    const contest = this.needs.contests.find(root)
    if (contest?.rank === undefined) return
    this.needs.store.cluster?.release(contest.rank)
    contest.rank = undefined
  }

  private start(root: Transaction): void {
    const { scheduler, clock, terminator } = this.needs
    const { isStopping } = this.needs.closing
    // A root that was turned away at its dispatch is resumed once its seat has been taken back.
    if (root.task.state !== 'suspended') return
    this.stopWaiting(root)
    if (isStopping) {
      terminator.abort(root, closedError(root))
      return
    }
    root.moveTo('queued')
    scheduler.resume(root.task, clock.now, this.needs.contests.reservationOf(root) !== undefined)
  }
}
