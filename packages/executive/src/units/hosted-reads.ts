import { Mode, TOO_MANY_ROWS } from '@tpos/link'
import type { TposError } from '@tpos/protocol'
import { Batcher, type Query, type Rows, type Scan, type Store } from '@tpos/store'
import type { Loop } from '../host/loop.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Seat, Transaction } from '../transaction/transaction.js'
import { chainOf } from './chain.js'
import type { Contests } from './contests.js'
import type { Pipeline } from './pipeline.js'
import type { Reserving } from './reserving.js'
import type { UnitEnds } from './unit-ends.js'

type Reading = readonly [answer: string | Rows, stamp: number]

export interface HostedReadsNeeds {
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly store: Pick<Store, 'read'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly contests: Pick<Contests, 'reservationOf'>
  readonly pipeline: Pick<Pipeline, 'get'>
  readonly reserving: Pick<Reserving, 'known'>
  readonly unitEnds: Pick<UnitEnds, 'threw'>
}

/** Reads records for handlers whose copy has no file to read, and for units that live on the host. */
export class HostedReads {
  private readonly reads = new Batcher<Query, Reading>(
    async (queries) => {
      const { answers, stamp } = await this.needs.store.read(queries)
      return answers.map((answer) => [answer, stamp])
    },
    () => this.needs.loop.advanceSoon(),
  )

  constructor(private readonly needs: HostedReadsNeeds) {}

  get(transaction: Transaction, seat: Seat, id: string): void {
    const chain = chainOf(transaction)
    const { unit, root, isHosted } = chain
    const { pipeline, contests, reserving } = this.needs
    const ask = seat.nextAsk()
    const own = isHosted ? unit.get(id) : undefined
    if (typeof own === 'string') {
      seat.answer(ask, own)
      return
    }
    const take = (value: string | Rows, stamp?: number): string =>
      isHosted ? unit.gotten(id, value as string, stamp, own) : (value as string)
    const pending = isHosted && root.mode & Mode.readsAhead ? pipeline.get(id) : undefined
    if (pending?.value !== undefined) {
      chain.sources ??= []
      chain.sources.push(pending.source.serial)
    }
    const known = pending?.value ?? (contests.reservationOf(root) && reserving.known(id))
    if (known !== undefined) seat.answer(ask, take(known))
    else this.read(transaction, seat, ask, id, take)
  }

  /** A copy that keeps its unit sends the query as the store takes it. */
  scan(transaction: Transaction, seat: Seat, query: Scan): void {
    const { unit, isHosted } = chainOf(transaction)
    const scan = isHosted ? unit.scan(query) : undefined
    this.read(transaction, seat, seat.nextAsk(), scan?.query ?? query, (rows, stamp) =>
      scan ? unit.scanned(scan, rows as Rows, stamp) : ((rows as Rows).text ?? TOO_MANY_ROWS),
    )
  }

  private read(
    transaction: Transaction,
    seat: Seat,
    ask: number,
    question: Query,
    take: (answer: string | Rows, stamp: number) => string,
  ): void {
    // Once the handler has ended or been stopped, an answer can have had no effect on the unit.
    const isWanted = (): boolean => transaction.seat === seat
    this.reads.add({
      question,
      answered: ([value, stamp]) => {
        try {
          if (isWanted()) seat.answer(ask, take(value, stamp), stamp)
        } catch (error) {
          this.needs.unitEnds.threw(transaction, error)
        }
      },
      failed: (error) => isWanted() && this.needs.terminator.abort(transaction, error as TposError),
    })
  }
}
