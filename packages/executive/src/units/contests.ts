import type { Reservation } from '@tpos/store'
import { PerRoute } from '../transaction/route.js'
import type { Transaction } from '../transaction/transaction.js'
import { Contention } from './contention.js'

/** How a transaction has fared against others that want its records. The record outlasts the attempts. */
class Contest {
  reservation: Reservation<Transaction> | undefined = undefined
  /** The transaction keeps its reservation while it runs. */
  isHolder = false
  /** The transaction has waited for its records. */
  hasQueued = false
  usesSql = false
  conflicts = 0
  /** How many of `conflicts` the store found, and not this executive. */
  refusals = 0
  /** Losses while the transaction took turns, which are not in `conflicts`. */
  lostTurns = 0
  /** Times that another unit's hold has turned its commit away. */
  deferrals = 0
  /** The transaction's place among the units of a cluster, while it has a hold there. Lower goes first. */
  rank: number | undefined = undefined
  /** The rank that the transaction was first given, and gets again after a wait on this node. */
  firstRank: number | undefined = undefined
}

/**
 * Keeps what is known of clashes over records: for each keyword, and for the few transactions that have had a clash.
 */
export class Contests {
  /** Made at the first clash, so that calls pay for no look-up until then. */
  private byRoot: WeakMap<Transaction, Contest> | undefined = undefined
  private readonly byRoute = new PerRoute(() => new Contention())

  find(root: Transaction): Contest | undefined {
    return this.byRoot?.get(root)
  }

  /** Starts a record, if the root has none. */
  of(root: Transaction): Contest {
    this.byRoot ??= new WeakMap()
    let contest = this.byRoot.get(root)
    if (!contest) {
      contest = new Contest()
      this.byRoot.set(root, contest)
    }
    return contest
  }

  reservationOf(root: Transaction): Reservation<Transaction> | undefined {
    return this.find(root)?.reservation
  }

  contentionOf({ keyword }: Transaction): Contention {
    return this.byRoute.of(keyword)
  }
}
