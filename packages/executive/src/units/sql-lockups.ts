import type { Scheduler, Task } from '@tpos/kernel'
import { TposError } from '@tpos/protocol'
import type { SqlSession, Store } from '@tpos/store'
import type { Loop } from '../host/loop.js'
import { hasHandlers } from '../transaction/phase.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Chain, Member } from './chain.js'

/** How often one transaction is started again to end such a lockup. */
const MAX_RESTARTS = 50

type Awaited = Map<Task<Transaction>, Task<Transaction>[]>
type Waits = ReadonlyMap<SqlSession, SqlSession[]>

export interface SqlLockupsNeeds {
  readonly loop: Pick<Loop, 'wake'>
  readonly store: Pick<Store, 'cluster'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'embrace'>
  readonly terminator: Pick<Terminator, 'abort' | 'restart'>
}

/**
 * Ends the lockups that pass through `tx.sql`. A chain keeps its connection and its locks while a member waits for a
 * seat, and the handlers in those seats may be waiting for that connection or those locks.
 */
export class SqlLockups {
  private readonly chains = new WeakMap<SqlSession, Chain>()
  private readonly restarts = new WeakMap<Transaction, number>()
  private suspected = new Set<Task<Transaction>>()
  private isAsking = false

  constructor(
    private readonly needs: SqlLockupsNeeds,
    /** The members that each parent awaits. */
    private readonly awaited: () => Awaited,
    private readonly onLockup: () => void,
  ) {}

  opened(session: SqlSession, chain: Chain): void {
    this.chains.set(session, chain)
  }

  /** Asks the store who waits for whom, if a chain with SQL has a member without a seat. */
  look(members: Iterable<Member>): void {
    const { store, loop } = this.needs
    if (!store.cluster || this.isAsking) return
    if (![...members].some(({ chain, task }) => chain.sql && !task.copy)) {
      this.suspected.clear()
      return
    }
    this.isAsking = true
    void store.cluster
      .sqlWaits()
      // While the store fails, so do the statements that wait.
      .catch((): Waits => new Map())
      .then((waits) => {
        this.isAsking = false
        loop.wake()
        this.examine(waits)
      })
  }

  /** An embrace must be seen twice, since word that a handler has moved may be on its way. */
  private examine(waits: Waits): void {
    const awaited = this.awaited()
    const blockers = new Map<Transaction, Chain[]>()
    for (const session of waits.keys()) {
      const chain = this.runningChainOf(session)
      const holders = chain && this.holdersFor(session, waits)
      if (!chain || !holders) continue
      const tasks = holders.flatMap(handlersOf).map(({ task }) => task)
      for (const asker of new Set(chain.askers)) {
        if (asker.hasEnded) continue
        blockers.set(asker, holders)
        awaited.set(asker.task, [...(awaited.get(asker.task) ?? []), ...tasks])
      }
    }
    const stuck = blockers.size > 0 ? this.needs.scheduler.embrace(awaited) : []
    const seated = stuck.filter((task) => this.suspected.has(task)).map(({ data }) => data)
    this.suspected = new Set(stuck)
    if (seated.length === 0) return
    this.suspected.clear()
    const holders = new Set(seated.flatMap((transaction) => blockers.get(transaction) ?? []))
    this.breakUp(
      seated.map(({ root }) => root),
      [...holders].filter((chain) => handlersOf(chain).some(({ task }) => !task.copy)).map(({ root }) => root),
    )
  }

  /**
   * Freeing one seat undoes least. But a transaction that outranks the members takes its seat back, so each seated
   * transaction is tried only once.
   */
  private breakUp(seated: Transaction[], holders: Transaction[]): void {
    const mayRestart = (root: Transaction): boolean => !root.whyOnce && (this.restarts.get(root) ?? 0) < MAX_RESTARTS
    const fresh = seated.filter((root) => mayRestart(root) && !this.restarts.has(root))
    const choices = [fresh.slice(0, 1), holders.filter(mayRestart), seated.filter(mayRestart).slice(0, 1)]
    const victims = choices.find((roots) => roots.length > 0)
    this.onLockup()
    if (victims) {
      for (const root of victims) this.restart(root)
      return
    }
    const root = seated[0] as Transaction
    const text = `${root.name} was aborted to end a lockup (a deadlock): it waited in \`tx.sql\` for another transaction, whose spawned handler needed its place in a worker thread or process. Spawn before the first statement, or raise \`pool\` in the store's URL or the processor's \`concurrency\`.`
    this.needs.terminator.abort(root, new TposError('LOCKUP', text))
  }

  private restart(root: Transaction): void {
    this.restarts.set(root, (this.restarts.get(root) ?? 0) + 1)
    this.needs.terminator.restart(root)
    // The root keeps the attempts that it has for lost copies.
    root.restarts--
  }

  /** The running chains that a session waits for, or nothing if a session that it waits for will end by itself. */
  private holdersFor(waiter: SqlSession, waits: Waits): Chain[] | undefined {
    const holders: Chain[] = []
    const reached = new Set(waits.get(waiter))
    for (const session of reached) {
      const chain = this.runningChainOf(session)
      const further = waits.get(session)
      if (chain) holders.push(chain)
      else if (further) for (const next of further) reached.add(next)
      else return undefined
    }
    return holders.length > 0 ? holders : undefined
  }

  private runningChainOf(session: SqlSession): Chain | undefined {
    const chain = this.chains.get(session)
    return chain?.isCurrent && hasHandlers(chain.root.phase) ? chain : undefined
  }
}

function handlersOf({ root, members = new Set(), result }: Chain): Transaction[] {
  return result === undefined ? [root, ...members] : [...members]
}
