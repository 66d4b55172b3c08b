import type { Handlers } from '@tpos/copy'
import {
  type Batch,
  type CopyEnd,
  type Import,
  isSeatOrder,
  type LinkListener,
  type Order,
  type Report,
  type Request,
  type SeatOrder,
  type Setup,
  Slot,
  STRIDE,
} from '@tpos/link'
import { type Encoded, MiB, packError } from '@tpos/protocol'
import { NO_PROMISE, type Run } from '../../../copy/src/run.js'
import { Seats } from '../../../copy/src/seats.js'
import type { VirtualThread } from './virtual-thread.js'
import type { World } from './world.js'

/** A copy's side of its link. */
export interface Wire {
  readonly name: string
  readonly board: Int32Array
  claim(): boolean
  /** Leaves a message where the host finds it at the next `announce`, or by polling. */
  write(what: string, message: (listener: LinkListener) => void, details?: unknown): void
  announce(): void
  /** Writes and announces. */
  post(what: string, message: (listener: LinkListener) => void, details?: unknown): void
  exit(): void
}

export interface Versions {
  /** What an import finds now. Nothing while the module is broken. */
  deployed: Handlers | undefined
  /** Has the keywords of every version. */
  readonly whole: Handlers
}

/**
 * A copy on a virtual thread: the real seats, runs and units, with a load that takes time and may fail.
 *
 * Virtual time cannot pass inside a handler. So a slow handler blocks the thread just before it starts: its claim is made,
 * the seats are told that the dispatch is over, and they get the rest of it when the block ends. The host sees one dispatch.
 */
export class SimulatedCopy implements Omit<CopyEnd, 'onOrder'> {
  readonly board: Int32Array
  readonly latestId = NO_PROMISE
  private seats: Seats | undefined
  /** The part of the dispatch that has not been claimed. */
  private batch: Batch = []
  private hasClaimedAhead = false
  private readonly cpuMs = new Map<number, number>()
  /** A last result that the host is to hear of only after the copy's rest, as it does of a long one. */
  private longResult: ((listener: LinkListener) => void) | undefined

  constructor(
    private readonly world: World,
    private readonly thread: VirtualThread,
    private readonly wire: Wire,
    private readonly versions: Versions,
  ) {
    this.board = wire.board
  }

  obey(order: Order): void {
    if (Array.isArray(order)) this.batch = order
    if (!isSeatOrder(order)) this.thread.block(this.stepMs(), () => this.step(order))
    else if (Array.isArray(order) || order.type !== 'answers') this.seats?.obey(order)
    else if (!this.blockFor(order.answers[0] as number, () => this.seats?.obey(order))) this.seats?.obey(order)
  }

  /** Ends the copy, or has it replaced, in one of the ways that a real one goes. */
  breakDown(): void {
    const { dice, journal } = this.world
    const how = dice.pick(['exits', 'throws', 'throws outside any run', 'runs away', 'outgrows its core'])
    const run = how === 'throws' ? Math.abs(this.board[Slot.holder] as number) : 0
    journal.note(`${this.wire.name} ${how}`)
    if (how === 'runs away') this.wire.post('measured', (host) => host.measured(4096 * MiB))
    else if (how === 'outgrows its core') this.report({ type: 'over-core', bytes: 64 * MiB })
    else {
      if (how !== 'exits') this.report({ type: 'dying', run, how })
      this.wire.exit()
    }
  }

  claim(): boolean {
    const { batch } = this
    if (this.hasClaimedAhead) this.hasClaimedAhead = false
    else if (!this.wire.claim()) return false
    else if (this.blockFor(batch[0] as number, () => this.goOn(batch))) return false
    this.batch = batch.slice(STRIDE)
    return true
  }

  done(run: number, cpuMs: number, result: Encoded, messages: Encoded[] | undefined, isLast: boolean): void {
    const message = (host: LinkListener): void => host.done(run, cpuMs, result, messages)
    if (isLast && this.world.dice.chance(0.1)) this.longResult = message
    else this.wire.write(`done ${run}`, message, result)
  }

  request(run: number, request: Request): boolean {
    this.wire.write(`request ${run}`, (host) => host.request(run, request), request)
    return true
  }

  flush(atRest: boolean): void {
    const { wire, longResult } = this
    this.longResult = undefined
    if (this.thread.isBlocked) return
    if (atRest) wire.write('rested', (host) => host.rested())
    if (longResult) {
      wire.write('long result', (host) => {
        if (atRest) host.delivered()
        longResult(host)
      })
    }
    wire.announce()
  }

  report(report: Report): void {
    if (this.longResult) this.flush(false)
    this.wire.post(report.type, (host) => host.report(report), report)
  }

  enter(run: Run | undefined): void {
    if (run && !this.thread.isBlocked) this.board[Slot.holder] = run.number
  }

  /** A handler may bring its copy down before the host has any word of its start. */
  leave(): void {
    const { dice, scenario, isCalm } = this.world
    if (scenario.has.lostCopies && !isCalm && dice.chance(0.03)) this.breakDown()
  }

  cpuTime(run: Run): number {
    return this.cpuMs.get(run.number) ?? 0.01
  }

  private goOn(batch: Batch): void {
    this.hasClaimedAhead = true
    this.seats?.obey(batch)
  }

  /** Now and then lets a run keep the thread for a while, or for ever. Says whether it did. */
  private blockFor(run: number, then: () => void): boolean {
    const { dice, scenario, journal, isCalm } = this.world
    const isSlow = scenario.has.slowHandlers && !isCalm && dice.chance(0.12)
    if (!isSlow && !dice.chance(0.15)) return false
    const ms = !isSlow ? dice.around(0.05) : dice.chance(0.1) ? Infinity : dice.around(12)
    journal.note(`${this.wire.name} is busy with ${run}`, `${ms} ms`)
    this.cpuMs.set(run, (this.cpuMs.get(run) ?? 0) + ms)
    this.board[Slot.holder] = run
    this.board[Slot.active] = 1
    this.thread.block(ms, () => {
      this.board[Slot.active] = 0
      then()
    })
    return true
  }

  private stepMs(): number {
    const { dice, scenario, isCalm } = this.world
    return scenario.has.failedLoads && !isCalm && dice.chance(0.02) ? Infinity : Math.min(50, dice.around(2))
  }

  private step(order: Exclude<Order, SeatOrder>): void {
    const { dice, scenario, isCalm } = this.world
    if (order.type === 'close') this.report({ type: 'closed' })
    else if (scenario.has.failedLoads && !isCalm && dice.chance(0.15)) this.failLoad()
    else if (order.type === 'import') this.import(order)
    else if (order.type === 'setup') this.setUp(order)
  }

  private failLoad(): void {
    this.report({ type: 'load-failed', how: 'it threw', error: packError(new Error('no load')), misconfigured: false })
  }

  /** Only the first import of a version lists its files. Later copies have that version, whatever is deployed. */
  private import({ listsFiles }: Import): void {
    const handlers = listsFiles ? this.versions.deployed : this.versions.whole
    if (handlers) this.report({ type: 'imported', manifest: handlers.manifest })
    else this.failLoad()
  }

  // Nothing commits during an event, and no snapshot outlasts one. So a read of the disk itself is a read of the snapshot.
  private setUp({ keywords }: Setup): void {
    const { disk } = this.world
    const reader = { begin: () => disk.version, end() {}, read: disk.read.bind(disk) }
    const surroundings = { time: this.thread, openReader: () => reader }
    this.seats = new Seats(this, this, undefined, this.versions.whole.bind(keywords), undefined, surroundings)
    this.report({ type: 'ready' })
  }
}
