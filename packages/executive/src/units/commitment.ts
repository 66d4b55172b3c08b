import type { Ids } from '@tpos/link'
import { type Encoded, MiB, Outstanding, TposError } from '@tpos/protocol'
import { Batcher, type Commit, type Evidence, type Store, type StoreRequest, type Verdict } from '@tpos/store'
import type { Closing } from '../host/closing.js'
import type { Loop } from '../host/loop.js'
import { closedError } from '../transaction/refusals.js'
import type { Terminator } from '../transaction/terminator.js'
import type { Chain } from './chain.js'
import { commitOf } from './commit-request.js'
import type { Conflicts } from './conflicts.js'
import type { Contests } from './contests.js'
import type { Pipeline } from './pipeline.js'
import type { Reserving } from './reserving.js'
import type { Verdicts } from './verdicts.js'

/** With more units or more bytes than this on their way to the store, nothing more is dispatched. */
const MAX_COMMITTING = 4096
const MAX_BYTES = 64 * MiB

export interface CommitmentNeeds {
  readonly loop: Pick<Loop, 'wake'>
  readonly closing: Closing
  readonly ids: Pick<Ids, 'job'>
  readonly store: Pick<Store, 'check' | 'cluster'>
  readonly commits: Pick<Batcher<Commit, Verdict>, 'add'>
  readonly terminator: Pick<Terminator, 'abort' | 'end'>
  readonly contests: Pick<Contests, 'find' | 'reservationOf'>
  readonly pipeline: Pipeline
  readonly reserving: Reserving
  readonly conflicts: Pick<Conflicts, 'mayLose' | 'lose' | 'refuted' | 'runAgain' | 'observe'>
  readonly verdicts: Pick<Verdicts, 'judge'>
  /** Gives the error of a failed commit to one of its units, named by its job's id or else by its place in the commit. */
  readonly doubts: { errorFor(error: TposError, unit: string | number, result?: Encoded): TposError }
}

/**
 * Takes a unit whose handlers have ended to the store. Meanwhile the unit holds no seat. A unit that writes waits for any
 * reservation on its records, and then takes its place in the pipeline. The store checks that what the unit read is
 * still so.
 */
export class Commitment {
  private readonly committing = new Outstanding()
  private committingBytes = 0
  private readonly checks = new Batcher<Evidence, boolean>(
    (units) => this.needs.store.check(units),
    () => this.needs.loop.wake(),
  )

  constructor(private readonly needs: CommitmentNeeds) {}

  get isCongested(): boolean {
    return this.committing.count > MAX_COMMITTING || this.committingBytes > MAX_BYTES
  }

  /**
   * Takes a finished unit past the reservations. SQL commits apart from the pipeline, so a unit with SQL needs a
   * reservation to keep its order.
   */
  offer(chain: Chain): void {
    const { reserving, conflicts, contests } = this.needs
    const { root, records, sql } = chain
    const isHolder = contests.reservationOf(root) !== undefined
    const needsTurn = records.hasWritten && (isHolder || sql || reserving.isInTheWayOf(records))
    if (!needsTurn || reserving.reserve(root, records.footprint(isHolder))) this.order(chain)
    else if (sql) this.unqueue(chain)
    // Rather than fill memory with units that wait, drop this unit, which is likely to be stale by its turn anyway.
    else if (reserving.waitingBytes > MAX_BYTES && !root.whyOnce) conflicts.runAgain(chain, true)
    reserving.grant()
  }

  /**
   * For a unit whose turn has come. Only the store may fail a unit for good, since the write that makes the unit stale
   * here is not durable yet.
   */
  order(chain: Chain): void {
    const { conflicts } = this.needs
    const isStale = this.isStale(chain)
    if (isStale && conflicts.mayLose(chain.root)) conflicts.lose(chain, 'pipeline')
    else this.commit(chain, isStale)
  }

  /**
   * Asks whether a unit that commits nothing saw one state. A unit that has read ahead is checked in its place among
   * the commits, and so is answered only after their sync.
   */
  check(chain: Chain, ifCurrent: () => void): void {
    const { root, records, sources } = chain
    const { commits, terminator, reserving, conflicts } = this.needs
    if (sources && this.isStale(chain)) {
      conflicts.lose(chain, 'pipeline')
      return
    }
    const question = { sealed: records.evidence }
    const answered = (holds: boolean): unknown => chain.isCurrent && (holds ? ifCurrent() : conflicts.refuted(chain))
    const failed = (error: unknown): unknown => chain.isCurrent && terminator.abort(root, unchecked(error))
    root.moveTo('checking')
    if (sources) {
      commits.add({ question, answered: (verdict) => answered(verdict === 'committed'), failed })
      reserving.passOn(root)
    } else if (chain.sql)
      chain.sql.confirm(question, root.whyOnce !== undefined).then(this.woken(answered), this.woken(failed))
    else this.checks.add({ question, answered, failed })
    reserving.wait(root)
    reserving.grant()
  }

  /** Fails all units that have not begun to commit, and waits for the rest. */
  async stop(): Promise<void> {
    for (const root of this.needs.reserving.waiters()) this.needs.terminator.abort(root, closedError(root))
    await this.committing.finished()
  }

  /** A unit with SQL has locks in the database, which the holder of its reservation may be waiting for. So the unit cannot wait too. */
  private unqueue(chain: Chain): void {
    if (chain.root.whyOnce) {
      this.needs.reserving.passOn(chain.root)
      this.commit(chain, false)
    } else this.needs.conflicts.runAgain(chain, true)
  }

  /**
   * Looking inside a unit costs the host time, so where a stale unit would mislead nobody, the check is left to the
   * store.
   */
  private isStale({ records, sources, keeper }: Chain): boolean {
    const { pipeline, reserving, store } = this.needs
    if (pipeline.isAnyVoid(sources)) return true
    if (!records.hasRead || (keeper && pipeline.isNextFor(keeper))) return false
    if (reserving.isIdle && !pipeline.isFollowed && !store.cluster) return false
    return records.isStale((id) => {
      const pending = pipeline.get(id)
      return pending ? pending.value : reserving.known(id)
    })
  }

  /** `isDoomed`: the unit is known to be stale, so no run may read its writes ahead of the sync. */
  private commit(chain: Chain, isDoomed: boolean): void {
    const { root, records, bytes } = chain
    const { terminator, pipeline, reserving, conflicts, verdicts, doubts, store } = this.needs
    if (this.needs.closing.isStopping) {
      terminator.abort(root, closedError(root))
      return
    }
    const contest = this.needs.contests.find(root)
    if (contest?.deferrals) reserving.rank(root)
    const question = commitOf(chain, contest?.rank, this.needs.ids)
    const begun = question.begins?.id
    const isSure = !records.hasRead || Boolean(contest?.isHolder && contest.rank === undefined)
    const entry =
      records.hasWritten && !chain.sql ? pipeline.enter(records, chain.sources, isSure, chain.keeper) : undefined
    const leave = (hasCommitted: boolean): void => {
      root.moveTo(hasCommitted ? 'committed' : 'refused')
      this.committing.remove()
      this.committingBytes -= bytes
      reserving.learn(records, hasCommitted)
      if (entry) pipeline.settle(entry, hasCommitted)
    }
    if (entry && isDoomed) pipeline.cancel(entry)
    if (records.hasRead) conflicts.observe(chain, isDoomed || Boolean(chain.sources || contest?.hasQueued))
    root.moveTo('committing')
    if (chain.sql) reserving.stopWaiting(root)
    else reserving.passOn(root)
    this.committing.add()
    this.committingBytes += bytes
    this.send(chain, {
      question,
      answered(verdict: Verdict): void {
        const lostTo = entry?.isVoid ? 'pipeline' : 'store'
        if (isSure && entry && !entry.isVoid && verdict !== 'committed' && store.cluster) reserving.distrust()
        leave(verdict === 'committed')
        verdicts.judge(chain, verdict, begun, lostTo)
      },
      failed(error: unknown, index: number): void {
        leave(false)
        terminator.end(root, doubts.errorFor(error as TposError, begun ?? index, chain.result), undefined)
      },
    })
  }

  private send({ sql }: Chain, request: StoreRequest<Commit, Verdict>): void {
    if (!sql) this.needs.commits.add(request)
    else {
      sql.commit(request.question).then(
        this.woken(request.answered),
        this.woken((error) => request.failed(error, 0)),
      )
    }
  }

  /** For an answer that does not come through a batcher. */
  private woken<T>(go: (value: T) => unknown): (value: T) => void {
    return (value) => {
      this.needs.loop.wake()
      go(value)
    }
  }
}

/** A check commits nothing, so its outcome is never in doubt. */
function unchecked(error: unknown): TposError {
  const { code, message } = error as TposError
  return code === 'IN_DOUBT'
    ? new TposError('STORE_FAILED', message.replace(/ Whether this .*/, ''))
    : (error as TposError)
}
