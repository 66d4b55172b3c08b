import type { Request } from '@tpos/link'
import { badConfig, sizeOf, unpackError } from '@tpos/protocol'
import { isStoreTrouble, type Store } from '@tpos/store'
import type { Loop } from '../host/loop.js'
import { hasHandlers } from '../transaction/phase.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Seat, Transaction } from '../transaction/transaction.js'
import { chainOf } from './chain.js'
import type { Chains } from './chains.js'
import type { Conflicts } from './conflicts.js'
import type { Contests } from './contests.js'
import type { UnitEnds } from './unit-ends.js'

/** From this loss on, a unit's SQL runs with no other unit's SQL beside it. */
const SQL_ALONE_AFTER = 4

export interface StatementsNeeds {
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly store: Pick<Store, 'cluster'>
  readonly terminator: Pick<Terminator, 'abort'>
  readonly contests: Pick<Contests, 'find'>
  readonly conflicts: Pick<Conflicts, 'mayShow' | 'collided'>
  readonly chains: Pick<Chains, 'sqlLockups'>
  readonly unitEnds: Pick<UnitEnds, 'threw'>
}

/** Runs the statements of `tx.sql`, in one database transaction for each attempt at a unit. */
export class Statements {
  constructor(private readonly needs: StatementsNeeds) {}

  run(transaction: Transaction, seat: Seat, { text, value: values, columns }: Extract<Request, { verb: 'sql' }>): void {
    const { store, loop, terminator, contests, conflicts, chains, unitEnds } = this.needs
    const chain = chainOf(transaction)
    const { root, unit } = chain
    if (!store.cluster)
      throw badConfig('`tx.sql` needs PostgreSQL. Give the executive a `store` that is a postgres:// URL.')
    if (!conflicts.mayShow(transaction)) return
    const ask = seat.nextAsk()
    unit.spend(text.length + sizeOf(values))
    if (!chain.sql) {
      chain.sql = store.cluster.begin((contests.find(root)?.conflicts ?? 0) >= SQL_ALONE_AFTER, chain.marks)
      chains.sqlLockups.opened(chain.sql, chain)
    }
    chain.askers ??= []
    chain.askers.push(transaction)
    // After the last handler has returned, it is the commit that meets any failure.
    const isWanted = (): boolean => chain.isCurrent && hasHandlers(root.phase)
    const inHand = (): Transaction => (transaction.hasEnded ? root : transaction)
    chain.sql
      .query({ text, values, columns, maxBytes: root.keyword.maxUnit - unit.bytes }, root.whyOnce !== undefined)
      .finally(() => chain.askers?.shift())
      .then((given) => {
        if (!isWanted()) return
        if (given === 'conflict') conflicts.collided(chain)
        else if ('thrown' in given) throw unpackError(given.thrown)
        else transaction.seat?.answer(ask, given.rows)
      })
      .catch((error) => {
        if (!isWanted()) return
        if (isStoreTrouble(error)) terminator.abort(inHand(), error)
        else unitEnds.threw(inHand(), error)
      })
      .finally(() => loop.advanceSoon())
  }
}
