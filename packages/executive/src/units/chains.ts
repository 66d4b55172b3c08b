import type { Copy, Scheduler, Task } from '@tpos/kernel'
import type { Logger } from '@tpos/link'
import { type Encoded, sizeOf, TposError, type TraceContext, tooLarge } from '@tpos/protocol'
import type { Clock } from '../host/clock.js'
import type { Authorize, Route, Routes } from '../transaction/route.js'
import { whyNotAgain } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import { type Chain, findChain, Member } from './chain.js'
import type { Contests } from './contests.js'
import { SqlLockups, type SqlLockupsNeeds } from './sql-lockups.js'

const MAX_DEPTH = 16
const MAX_MEMBERS = 1024
const LOOK_EVERY_MS = 25

export interface ChainsNeeds extends SqlLockupsNeeds {
  readonly clock: Pick<Clock, 'now'>
  readonly logger: Logger
  readonly scheduler: Pick<
    Scheduler<Transaction>,
    'admit' | 'isolate' | 'borrowSeat' | 'suspend' | 'finish' | 'embrace'
  >
  readonly routes: Pick<Routes, 'route'>
  readonly authorize: Authorize
  readonly contests: Pick<Contests, 'contentionOf'>
  readonly limitGate: { enter(member: Transaction): void }
  readonly conflicts: { mayShow(transaction: Transaction): boolean }
  /** False if the copy runs a version from before a reload, and that version lacks the keyword. */
  readonly hasKeyword: (copy: Copy<Transaction>, route: Route) => boolean
  readonly observer: {
    admitted(member: Transaction, parent: TraceContext | undefined): void
    ended(member: Transaction, code?: string, error?: unknown): void
  }
}

/** Starts and stops the members of spawn chains, and ends the lockups that they can make. */
export class Chains {
  spawns = 0
  lockups = 0
  readonly members = new Set<Member>()
  /** Parents that sleep or have yielded, and so may move without their members. */
  readonly parked = new WeakSet<Transaction>()
  readonly sqlLockups: SqlLockups
  /** The member that sits in each ancestor's seat. */
  private readonly borrowers = new WeakMap<Transaction, Member>()
  private lookAt = 0
  private hadMembers = false
  private suspected: Task<Transaction>[] = []

  constructor(private readonly needs: ChainsNeeds) {
    this.sqlLockups = new SqlLockups(
      needs,
      () => this.awaitedMembers(),
      () => this.lockups++,
    )
  }

  /** The roots that have members. */
  roots(): Transaction[] {
    return Array.from(this.members, ({ root }) => root)
  }

  /** Throws to fail the chain. */
  spawn(chain: Chain, parent: Transaction, ask: number, keyword: string, input: Encoded): void {
    const { routes, scheduler, clock, logger, authorize } = this.needs
    const route = routes.route(keyword, parent.keyword.owner)
    authorize(route, chain.root.options, 'keyword')
    if (!route.rerun && chain.root.options.numbered?.mayHaveRun) {
      const text = `${route.fullName} may have started before the line was lost, and has \`rerun: false\`. The transaction that spawned it did not commit.`
      throw new TposError('INTERRUPTED', text)
    }
    if (!route.rerun && !this.needs.conflicts.mayShow(parent)) return
    const depth = parent instanceof Member ? parent.depth + 1 : 1
    if (depth > MAX_DEPTH || ++chain.spawned > MAX_MEMBERS) {
      const limit = depth > MAX_DEPTH ? `nest spawns ${MAX_DEPTH} deep` : `spawn ${MAX_MEMBERS} times`
      throw new TposError(
        'TOO_LARGE',
        `one transaction may ${limit}, and ${route.fullName} is one more. Use \`tx.submit\` or \`tx.next\`.`,
      )
    }
    if (sizeOf(input) > route.maxInput) throw tooLarge('input', route.maxInput)
    chain.unit.spend(sizeOf(input))
    const member = Object.assign(new Member(route, { input, context: '' }, {}, logger), {
      chain,
      parent,
      ask,
      depth,
      path: pathOf(chain, parent, route),
    })
    const { priority, user } = parent.task
    const terms = { priority: Math.max(priority, route.scheduled.priority), user, parent: parent.task }
    member.admitted(scheduler.admit(route.scheduled, member, clock.now, terms) as Task<Transaction>)
    if (chain.root.task.alone) scheduler.isolate(member.task)
    this.needs.contests.contentionOf(chain.root).spawns = true
    if (!route.rerun) chain.once = route.fullName
    chain.members ??= new Set()
    chain.members.add(member)
    this.members.add(member)
    this.spawns++
    this.needs.observer.admitted(member, parent.trace)
    if (route.limits) this.needs.limitGate.enter(member)
    this.lendTo(member)
  }

  awaited(chain: Chain, parent: Transaction, ask: number): void {
    for (const member of chain.members ?? [])
      if (member.parent === parent && member.ask === ask) member.isAwaited = true
  }

  /** A member's handler has returned. The seat that it may have borrowed goes to another. */
  returned(member: Member, cpuMs: number, result: Encoded): void {
    const { parent, chain } = member
    this.dismiss(member, cpuMs)
    parent.seat?.answer(member.ask, result)
    for (const other of chain.members ?? [])
      if (other.keyword.owner === member.keyword.owner && this.lendTo(other)) break
  }

  /**
   * Stops every handler of a transaction's chain, and leaves the root suspended. `cpuMs` is the time that `transaction`
   * has used. Says whether the root's handler had to be told, and so may still be reading its input.
   */
  halt(transaction: Transaction, reason: TposError, cpuMs?: number): boolean {
    const { root } = transaction
    for (const member of findChain(root)?.members ?? []) {
      member.seat?.evict(reason)
      this.dismiss(member, member === transaction ? cpuMs : undefined, reason)
    }
    const wasTold = root.seat?.evict(reason) ?? false
    this.needs.scheduler.suspend(root.task, this.needs.clock.now, root === transaction ? cpuMs : undefined)
    this.parked.delete(root)
    return wasTold
  }

  /** An embrace must be seen twice, since word that a parent has moved may be on its way. */
  tick(now: number): void {
    // With no members left, one more look lets go of the suspects.
    if ((this.members.size === 0 && !this.hadMembers) || now < this.lookAt) return
    this.hadMembers = this.members.size > 0
    this.lookAt = now + LOOK_EVERY_MS
    for (const member of this.members) this.lendTo(member)
    const seen = new Set(this.suspected)
    for (
      this.suspected = this.embrace();
      seen.has(this.suspected[0] as Task<Transaction>);
      this.suspected = this.embrace()
    ) {
      this.breakUp(this.suspected[0] as Task<Transaction>)
    }
    if (this.suspected.length === 0) this.sqlLockups.look(this.members)
  }

  private embrace(): Task<Transaction>[] {
    return this.needs.scheduler.embrace(this.awaitedMembers())
  }

  private awaitedMembers(): Map<Task<Transaction>, Task<Transaction>[]> {
    const awaited = new Map<Task<Transaction>, Task<Transaction>[]>()
    for (const { parent, task, isAwaited, phase } of this.members) {
      // A member that waits for a limit needs no seat yet.
      if (!isAwaited || this.parked.has(parent) || phase === 'awaiting limit') continue
      if (!awaited.get(parent.task)?.push(task)) awaited.set(parent.task, [task])
    }
    return awaited
  }

  private breakUp({ data: transaction, processor }: Task<Transaction>): void {
    const { root } = transaction
    this.lockups++
    // With one copy fewer there might have been no lockup, and that is not the caller's fault.
    if (processor.copies.length > 1 && !whyNotAgain(root)) {
      this.needs.terminator.restart(root)
      return
    }
    const wanted = [...(findChain(root)?.members ?? [])].find(({ task }) => !task.copy)
    const [what, settings] = wanted?.task.processor.canGrow
      ? ['memory', "the executive's `core`"]
      : ['a place in a worker thread or process', "its processor's `concurrency` or `maxCopies`"]
    const text = `${root.name} was aborted to end a lockup (a deadlock): the spawned ${wanted?.name ?? 'keyword'} waited for ${what}, and all was held by handlers that waited for their own spawns. Raise ${settings}, or use \`tx.submit\`.`
    this.needs.terminator.abort(root, new TposError('LOCKUP', text))
  }

  /** Seats a waiting member with an ancestor in the same processor. An ancestor lends its seat to one member at a time. */
  private lendTo(member: Member): boolean {
    if (member.task.state !== 'waiting') return false
    for (let lender: Transaction = member; lender instanceof Member; ) {
      lender = lender.parent
      const { copy } = lender.task
      if (copy?.processor !== member.task.processor || this.borrowers.get(lender)?.task.copy === copy) continue
      if (!this.needs.hasKeyword(copy, member.keyword)) continue
      this.borrowers.set(lender, member)
      this.needs.scheduler.borrowSeat(member.task, lender.task)
      return true
    }
    return false
  }

  private dismiss(member: Member, cpuMs: number | undefined, reason?: TposError): void {
    member.moveTo('ended')
    member.chain.members?.delete(member)
    this.members.delete(member)
    this.needs.scheduler.finish(member.task, this.needs.clock.now, cpuMs)
    this.needs.observer.ended(member, reason?.code, reason)
  }
}

function pathOf(chain: Chain, parent: Transaction, { fullName }: Route): string {
  const stem = `${parent instanceof Member ? parent.path : ''} ${fullName}`
  chain.paths ??= new Map()
  const count = chain.paths.get(stem) ?? 0
  chain.paths.set(stem, count + 1)
  return `${stem} ${count}`
}
