import { Mode } from '@tpos/link'
import { type Encoded, MiB, TposError, unpackError } from '@tpos/protocol'
import {
  Batcher,
  type Commit,
  type Evidence,
  isStoreTrouble,
  type Store,
  type StoreRequest,
  type Verdict,
} from '@tpos/store'
import { Outstanding } from '../host/outstanding.js'
import type { Machine } from '../machine.js'
import { closedError } from '../transaction/call.js'
import { jobCancelled } from '../transaction/job-ending.js'
import { commitOf } from '../transaction/stored-job.js'
import type { Transaction } from '../transaction/transaction.js'
import { type Chain, chainFailed, chainOf, Member } from './chain.js'
import { Pipeline } from './pipeline.js'
import { Reserving } from './reserving.js'
import { Starts } from './starts.js'
import { closeTurn } from './turn.js'

/** A unit holds a reservation from this loss on, and whole tables from that one. */
const HOLD_AFTER = 2
const WIDEN_AFTER = 5
/** A unit that takes turns has lost to a writer that does not. It tries so many more turns before it reserves. */
const MAX_LOST_TURNS = 3
/** Only a writer outside this executive can make a unit lose this often. */
const MAX_CONFLICTS = 50
/** Past either of these on their way to the store, nothing more is dispatched. */
const MAX_COMMITTING = 4096
const MAX_BYTES = 64 * MiB
/** A commit that another unit's hold has turned away is offered again, after a pause that grows to this. */
const MAX_DEFERRAL_MS = 50

/** `pipeline`: this executive saw the loss coming, from its own commits. */
type LostTo = 'store' | 'pipeline'

/**
 * Takes a unit from the end of its handlers to the store's verdict. Meanwhile it holds no seat.
 *
 * A unit that writes waits for any reservation on its records, and then takes its place in the pipeline. The store
 * checks that what it read is still so. If not it runs again, and if it had to queue or has lost before, it does that
 * with a reservation. In a cluster, one that keeps losing holds its records on the other nodes too.
 */
export class Commitment {
  conflicts = 0
  holds = 0
  readonly pipeline = new Pipeline()
  readonly reserving: Reserving
  readonly starts: Starts
  private readonly committing = new Outstanding()
  private committingBytes = 0
  private readonly opening = (): void => {
    this.machine.clock.read()
    this.machine.loop.advanceSoon()
  }
  private readonly checks = new Batcher<Evidence, boolean>((units) => this.machine.store.check(units), this.opening)
  readonly commits: Batcher<Commit, Verdict>

  constructor(
    private readonly machine: Machine,
    store: Store,
  ) {
    this.commits = new Batcher((units) => store.commit(units), this.opening, store.commitsAtOnce)
    this.reserving = new Reserving(machine, this.pipeline, (root) => this.order(root.chain as Chain))
    this.starts = new Starts(machine, this.reserving)
  }

  get isCongested(): boolean {
    return this.committing.count > MAX_COMMITTING || this.committingBytes > MAX_BYTES
  }

  returned(transaction: Transaction, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void {
    const { machine } = this
    if (!transaction.chain && !transaction.keyed && !transaction.job && !transaction.options.dialog) {
      if (messages) {
        // A listener may cancel its own call, which by then has committed.
        transaction.moveTo('committed')
        transaction.deliver(messages)
      }
      machine.terminator.commit(transaction, result, cpuMs)
      return
    }
    const chain = chainOf(transaction)
    try {
      if (messages) chain.send(messages)
    } catch (error) {
      this.threw(transaction, error, cpuMs)
      return
    }
    if (transaction instanceof Member) machine.chains.returned(transaction, cpuMs, result)
    else {
      chain.result = result
      if (chain.members?.size) transaction.moveTo('awaiting members')
      machine.scheduler.suspend(transaction.task, machine.clock.now, cpuMs)
    }
    if (chain.result !== undefined && !chain.members?.size) this.conclude(chain)
  }

  /** An error that came of stale reads is a conflict, and nobody hears of it. */
  threw(transaction: Transaction, error: unknown, cpuMs?: number): void {
    const { chain, root } = transaction
    const { terminator, chains } = this.machine
    const fail = (failed: Transaction, shown: unknown): void => {
      if (root.job) root.hasThrown = true
      terminator.fail(failed, shown, cpuMs)
    }
    if (!chain || !(chain.sql || chain.records.hasRead)) {
      fail(transaction, error)
      return
    }
    chains.halt(transaction, chainFailed(transaction), cpuMs)
    this.check(chain, () => fail(root, transaction === root ? error : transaction.censor(error)))
  }

  /** The database has rolled back a unit's SQL while its handlers were still running. */
  collided(chain: Chain): void {
    const { root } = chain
    this.machine.chains.halt(root, new TposError('CONFLICT', `${root.name} collided with another transaction.`))
    this.lose(chain, 'store')
  }

  /**
   * Whether a run may show what it has seen, to a caller, a database or a member that runs once. If it has read
   * ahead it may not, and starts again on durable values. Its keyword reads only those from now on.
   */
  mayShow(transaction: Transaction, hasReadAhead = false): boolean {
    const { root } = transaction
    const { contention, scheduled } = root.keyword
    contention.needsDurable = true
    contention.takesTurns = scheduled.isSerial = false
    root.mode &= ~Mode.readsAhead
    if (!hasReadAhead && !root.chain?.sources) return true
    const error = new TposError('CONFLICT', `${root.name} read records that were not durable yet.`)
    this.conflicts++
    if (root.whyOnce) {
      this.machine.terminator.abort(root, error)
      return false
    }
    this.machine.chains.halt(root, error)
    root.rewind('awaiting records')
    this.reserving.resume(root)
    return false
  }

  /** Frees what a root holds here. */
  release(root: Transaction): void {
    root.chain?.sql?.close()
    this.reserving.release(root)
  }

  /** Fails all that has not begun to commit, and waits for the rest. */
  async stop(): Promise<void> {
    for (const root of this.reserving.waiters()) this.machine.terminator.abort(root, closedError(root))
    await this.committing.finished()
  }

  private conclude(chain: Chain): void {
    const { root } = chain
    if (root.options.dialog)
      chain.dialog = closeTurn(chain, root.options.dialog, this.machine.config.terminals.expiry, this.machine.ids)
    const succeed = (): void => {
      root.moveTo('committed')
      this.succeed(chain, undefined)
    }
    if (chain.isDurable) {
      root.moveTo('awaiting commit')
      this.machine.observer.committing(chain)
      this.offer(chain)
    } else if (chain.records.isSnapshot) succeed()
    else this.check(chain, succeed)
  }

  /** Takes a finished unit past the reservations. SQL commits apart from the pipeline, so it needs one to keep its order. */
  private offer(chain: Chain): void {
    const { reserving } = this
    const { root, records, sql } = chain
    const needsTurn = records.hasWritten && (root.reservation || sql || reserving.isInTheWayOf(records))
    if (!needsTurn || reserving.reserve(root, records.footprint(root.reservation !== undefined))) this.order(chain)
    else if (sql) this.unqueue(chain)
    // Rather than fill memory with units that wait, drop this one. It is likely to be stale by its turn anyway.
    else if (reserving.waitingBytes > MAX_BYTES && !root.whyOnce) this.runAgain(chain, true)
    reserving.grant()
  }

  /** A unit with SQL has locks in the database, which the holder of its reservation may be waiting for. So it cannot wait too. */
  private unqueue(chain: Chain): void {
    if (chain.root.whyOnce) {
      this.reserving.passOn(chain.root)
      this.commit(chain, false)
    } else this.runAgain(chain, true)
  }

  /** Only the store may fail a unit for good, since what makes it stale here is not durable yet. */
  private order(chain: Chain): void {
    const { root } = chain
    const isStale = this.isStale(chain)
    if (isStale && !root.whyOnce && (root.trials?.conflicts ?? 0) < MAX_CONFLICTS - 1) this.lose(chain, 'pipeline')
    else this.commit(chain, isStale)
  }

  /** Looking inside a unit costs the host time, so where a stale one would mislead nobody that is left to the store. */
  private isStale({ records, sources, keeper }: Chain): boolean {
    const { pipeline, reserving } = this
    if (pipeline.isAnyVoid(sources)) return true
    if (!records.hasRead || (keeper && pipeline.isNextFor(keeper))) return false
    if (reserving.isIdle && !pipeline.isFollowed && !this.machine.store.cluster) return false
    return records.isStale((id) => {
      const pending = pipeline.get(id)
      return pending ? pending.value : reserving.known(id)
    })
  }

  /** A unit that has read ahead is checked in its place among the commits, and so is answered only after their sync. */
  private check(chain: Chain, ifCurrent: () => void): void {
    const { root, records, sources } = chain
    if (sources && this.isStale(chain)) {
      this.lose(chain, 'pipeline')
      return
    }
    const question = { sealed: records.evidence }
    const answered = (holds: boolean): unknown =>
      chain.isCurrent && (holds ? ifCurrent() : this.refuted(chain, 'store'))
    const failed = (error: unknown): unknown => chain.isCurrent && this.machine.terminator.abort(root, unchecked(error))
    root.moveTo('checking')
    if (sources) {
      this.commits.add({ question, answered: (verdict) => answered(verdict === 'committed'), failed })
      this.reserving.passOn(root)
    } else if (chain.sql)
      chain.sql.confirm(question, root.whyOnce !== undefined).then(this.opened(answered), this.opened(failed))
    else this.checks.add({ question, answered, failed })
    this.reserving.wait(root)
    this.reserving.grant()
  }

  private commit(chain: Chain, isDoomed: boolean): void {
    const { root, records, bytes } = chain
    const { terminator, resultWaiters } = this.machine
    const { pipeline, reserving } = this
    if (this.machine.closing.isStopping) {
      terminator.abort(root, closedError(root))
      return
    }
    if (root.trials?.deferrals) reserving.rank(root)
    const question = commitOf(chain, this.machine.ids)
    const { begins } = question
    const { trials } = root
    const isSure = !records.hasRead || Boolean(trials?.isHolder && trials.rank === undefined)
    const entry =
      records.hasWritten && !chain.sql ? pipeline.enter(records, chain.sources, isSure, chain.keeper) : undefined
    /** Gives whether the commit was known to be lost before the store saw it. */
    const ended = (hasCommitted: boolean): boolean => {
      const wasVoid = entry?.isVoid ?? false
      root.moveTo(hasCommitted ? 'committed' : 'refused')
      this.committing.remove()
      this.committingBytes -= bytes
      reserving.learn(records, hasCommitted)
      if (entry) pipeline.settle(entry, hasCommitted)
      return wasVoid
    }
    if (entry && isDoomed) pipeline.cancel(entry)
    if (records.hasRead) this.observe(chain, isDoomed || Boolean(chain.sources || trials?.hasQueued))
    root.moveTo('committing')
    if (chain.sql) reserving.stopWaiting(root)
    else reserving.passOn(root)
    this.committing.add()
    this.committingBytes += bytes
    const request: StoreRequest<Commit, Verdict> = {
      question,
      answered: (verdict) => {
        if (isSure && entry && !entry.isVoid && verdict !== 'committed' && this.machine.store.cluster)
          reserving.distrust()
        this.judge(chain, verdict, begins?.id, ended(verdict === 'committed') ? 'pipeline' : 'store')
      },
      failed: (error, index) => {
        ended(false)
        terminator.end(root, resultWaiters.doubted(error as TposError, begins?.id ?? index, chain.result), undefined)
      },
    }
    if (!chain.sql) this.commits.add(request)
    else {
      chain.sql.commit(question).then(
        this.opened(request.answered),
        this.opened((error) => request.failed(error, 0)),
      )
    }
  }

  /** For an answer that does not come through a batcher. */
  private opened<T>(go: (value: T) => unknown): (value: T) => void {
    return (value) => {
      this.opening()
      go(value)
    }
  }

  private judge(chain: Chain, verdict: Verdict, begun: string | undefined, loser: LostTo): void {
    const { root } = chain
    const { terminator, keys } = this.machine
    if (verdict === 'committed') {
      this.machine.observer.committed(chain)
      this.succeed(chain, begun)
    } else if (verdict === 'conflict') this.lose(chain, loser)
    else if (verdict === 'reserved') this.defer(chain)
    else if (verdict !== 'superseded' && 'thrown' in verdict) {
      const error = unpackError(verdict.thrown)
      if (root.job && !isStoreTrouble(error)) root.hasThrown = true
      terminator.fail(root, error)
    } else if (verdict !== 'superseded') terminator.fail(root, new TposError(verdict.code, verdict.message))
    else if (root.job) terminator.end(root, jobCancelled(root.name), undefined)
    else {
      this.release(root)
      root.rewind('awaiting key')
      root.keyed ??= { id: begun as string, fingerprint: '' }
      keys.lookAgain(root)
    }
  }

  private defer(chain: Chain): void {
    const { root } = chain
    const trials = root.tried()
    if (this.machine.terminator.abortIfInterrupted(root)) return
    if (chain.sql && root.whyOnce) {
      const text = `${root.name} used a key that the application's open transaction has, and is not run again, as ${root.whyOnce}.`
      this.machine.terminator.fail(root, new TposError('CONFLICT', text))
      return
    }
    root.moveTo('awaiting commit')
    this.reserving.rank(root)
    this.reserving.wait(root)
    const again = (): void => {
      if (!chain.isCurrent) return
      this.opening()
      // Its SQL has been taken back, through no fault of its own.
      if (chain.sql) this.runAgain(chain, true)
      else this.offer(chain)
      this.reserving.grant()
    }
    this.machine.clock.time.after(Math.min(2 ** trials.deferrals++, MAX_DEFERRAL_MS), again)
  }

  private succeed({ root, result, messages, submits, next, letters, dialog }: Chain, begun: string | undefined): void {
    const { terminator, claimer, resultWaiters, keys } = this.machine
    for (const job of submits ?? []) claimer.queued(job, job.delayMs)
    if (next) claimer.queued(next.step, next.delayMs)
    for (const { mailbox } of letters ?? []) this.machine.mailboxes.arrived(mailbox)
    if (dialog) this.machine.onTurn?.(dialog.terminal)
    if (messages) root.deliver(messages)
    if (!next || root.job) {
      terminator.commit(root, result as Encoded)
      return
    }
    this.release(root)
    root.chain = undefined
    resultWaiters.awaitNextStep(root, begun as string, next)
    if (root.keyed) keys.leave(root)
  }

  /** The store has found it stale, so what is known of its records here may be wrong too. */
  private refuted(chain: Chain, lostTo: LostTo): void {
    this.reserving.learn(chain.records, false)
    this.lose(chain, lostTo)
  }

  private observe({ root, records, isQuick }: Chain, clashed: boolean): void {
    const { contention, scheduled, rerun } = root.keyword
    contention.observe(root, records, clashed, isQuick, rerun)
    scheduled.isSerial = contention.takesTurns
  }

  private lose(chain: Chain, lostTo: LostTo): void {
    const { root, records } = chain
    const trials = root.tried()
    this.conflicts++
    if (records.hasWritten) this.observe(chain, true)
    const { takesTurns } = root.keyword.contention
    if (takesTurns && chain.isQuick && !root.whyOnce && trials.lostTurns++ < MAX_LOST_TURNS) this.runAgain(chain, false)
    else {
      trials.usesSql ||= chain.sql !== undefined
      if (lostTo === 'store') trials.refusals++
      const why =
        root.whyOnce ?? (++trials.conflicts >= MAX_CONFLICTS ? `that has happened ${MAX_CONFLICTS} times` : '')
      const text = `${root.name} read ${chain.sql ? 'rows or records' : 'records'} that changed before it could commit, and is not run again, as ${why}.`
      if (why) this.machine.terminator.fail(root, new TposError('CONFLICT', text))
      else this.runAgain(chain, lostTo === 'pipeline' || trials.isHolder || trials.conflicts >= HOLD_AFTER)
    }
    this.reserving.grant()
  }

  private runAgain({ root, records }: Chain, holds: boolean): void {
    const trials = root.tried()
    if (this.machine.terminator.abortIfInterrupted(root)) return
    root.rewind('awaiting records')
    trials.isHolder = holds
    if (!holds) {
      this.release(root)
      this.reserving.resume(root)
      return
    }
    this.holds++
    const footprint = records.footprint(true)
    if (trials.conflicts >= WIDEN_AFTER) footprint.widen()
    if (this.reserving.reserve(root, footprint)) this.reserving.resume(root)
  }
}

/** A check commits nothing, so its outcome is never in doubt. */
function unchecked(error: unknown): TposError {
  const { code, message } = error as TposError
  return code === 'IN_DOUBT'
    ? new TposError('STORE_FAILED', message.replace(/ Whether this .*/, ''))
    : (error as TposError)
}
