import type { Encoded, TposError } from '@tpos/protocol'
import type { Seat, Transaction } from '../transaction/transaction.js'

/** What a seat asks of the copy that it is in. */
interface SeatOwner extends Pick<Seat, 'effects'> {
  answer(run: number, ask: number, value: Encoded, stamp: number | undefined): void
  evict(seat: TakenSeat, reason: TposError): boolean
  noticeStarts(): void
  recall(): void
}

/** One run of a transaction in one copy. */
export class TakenSeat implements Seat {
  run = 0
  /** When the run's timeout falls. Set once the host has noticed that the handler started. */
  expiresAt: number | undefined = undefined
  private asks = 0

  constructor(
    readonly transaction: Transaction,
    private readonly owner: SeatOwner,
  ) {}

  /** False once the run has ended, been stopped or been taken back. */
  get isTaken(): boolean {
    return this.transaction.seat === this
  }

  /** The copy has claimed the run, or has sent a report about the run. */
  start(): void {
    if (this.transaction.phase === 'sent') this.transaction.moveTo('running')
  }

  get effects(): Seat['effects'] {
    return this.owner.effects
  }

  nextAsk(): number {
    return ++this.asks
  }

  answer(ask: number, value: Encoded, stamp?: number): void {
    this.owner.answer(this.run, ask, value, stamp)
  }

  evict(reason: TposError): boolean {
    return this.owner.evict(this, reason)
  }

  noticeStarts(): void {
    this.owner.noticeStarts()
  }

  recall(): void {
    this.owner.recall()
  }
}
