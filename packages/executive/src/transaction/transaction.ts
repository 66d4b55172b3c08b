// The transaction that every room passes on: its phase, its seat and the attempt under way.

import type { Task } from '@tpos/kernel'
import type { Extras } from '@tpos/link'
import { writeLog } from '@tpos/link'
import { type Encoded, messageOf, type TposError, type TraceContext } from '@tpos/protocol'
import type { Keyed } from '@tpos/queue'
import { ownGroupOf } from '@tpos/queue'
import type { Job, Step } from '@tpos/store'
import { Call, isKeptAsText } from './call.js'
import { mayMove, type Phase } from './phase.js'
import type { Route } from './route.js'

/** A transaction's place in a copy, from its dispatch until its handler ends or is stopped. */
export interface Seat {
  /** The number by which the copy knows this run. */
  readonly run: number
  /** For each open ticket of `tx.once` in the seat's copy: who hears the effect's value, or that it gave none. */
  readonly effects: Map<number, (value: string | undefined) => void>
  /** Numbers a request that gets an answer, in step with the copy's own count. */
  nextAsk(): number
  answer(ask: number, value: Encoded, stamp?: number): void
  /** Takes the transaction out: its handler either never starts, or is told to stop. True if the handler was told. */
  evict(reason: TposError): boolean
  /** Brings the phases of the copy's transactions up to date. */
  noticeStarts(): void
  /** Takes back all of the dispatch that the copy has not got to. */
  recall(): void
}

/** What a transaction has of its keyword's limits, or its place in the line for one. */
export interface Permit {
  /** The handler is starting. */
  started(): void
  release(): void
}

/** Times the phases of one transaction, for a trace. */
export interface PhaseListener {
  left(phase: Phase): void
}

/** The step that `tx.next` or `tx.join` has named. */
export interface NextStep {
  readonly step: Step
  readonly delayMs: number
  readonly isJoin?: boolean
}

/** What all rooms may know of the unit that an attempt is building. */
export interface Attempt {
  /** The name of a member that must not start twice. */
  readonly once: string | undefined
  readonly next: NextStep | undefined
  /** Rolls back whatever the unit has begun in the database. */
  abandon(): void
}

const failedTransactions = new WeakMap<object, number>()

/** The number of the remote call that has failed with this error. */
export const transactionOf = (error: unknown): number | undefined => failedTransactions.get(error as object)

/** A call, a job's try or a spawned member, on its way through the executive. */
export class Transaction extends Call<Route> {
  /** Set by `admitted`. */
  task!: Task<Transaction>
  seat: Seat | undefined = undefined
  attempt = 1
  /** The handler has started, in this attempt or an earlier attempt. */
  hasStarted = false
  /** Attempts that were lost with a copy, or given up to end a lockup. */
  restarts = 0
  /** A cancellation that came during a commit. The cancellation applies if the transaction goes on after the commit. */
  interruption: TposError | undefined = undefined
  /** The transaction ends with an error of its own making, whatever code the error has. */
  hasThrown = false
  /** In this attempt a handler did its work, and then gave a result that was refused. */
  hasBadResult = false
  /** The input holds buffers that the host gives away at dispatch. */
  isTransferred = false
  /** The unit of the attempt under way, from the attempt's first use of a unit. */
  chain: Attempt | undefined = undefined
  /** Bits of `Mode`, for the run under way. */
  mode = 0
  keyed: Keyed | undefined = undefined
  permit: Permit | undefined = undefined
  /**
   * For `observe/` alone, and here because every call needs them: the processor's stopwatch when the transaction began
   * to wait, and how far the stopwatch had moved by the dispatch.
   */
  starvedMark = 0
  coreWaitMs = 0
  phaseListener: PhaseListener | undefined = undefined
  /** Names the span of the latest run, which is the parent of all that the handler starts. */
  trace: TraceContext | undefined = undefined
  /**
   * The keyword's `rerun` at admission. A reload may change the keyword's setting while an old copy runs the old
   * handler.
   */
  private readonly mayRerun = this.keyword.rerun

  private current: Phase = 'queued'

  get phase(): Phase {
    return this.current
  }

  get hasEnded(): boolean {
    return this.current === 'ended'
  }

  admitted(task: Task<Transaction>): void {
    this.task = task
    this.keyword.active++
  }

  /**
   * A move that `phase.ts` does not allow is a bug. The move is logged and then made, since a throw would strand a
   * caller.
   */
  moveTo(phase: Phase): void {
    if (!mayMove(this.current, phase)) {
      const err = new Error(`${this.name} went from the phase '${this.current}' to '${phase}'`)
      writeLog(this.logger, 'error', { err }, `${err.message}, which is a bug in tpos.`)
    }
    this.phaseListener?.left(this.current)
    this.current = phase
    if (phase === 'running') this.hasStarted = true
    else if (phase === 'ended') this.keyword.active--
    if (!this.permit) return
    if (phase === 'running' && !this.marksStart) this.permit.started()
    else if (phase === 'ended' || phase === 'awaiting job' || phase === 'awaiting key') this.permit.release()
  }

  /** The handler starts only once the store has been told. */
  get marksStart(): boolean {
    return false
  }

  descendsFrom(_ancestor: Transaction): boolean {
    return false
  }

  /** The unit's handlers have returned, and its commit is about to be offered. */
  concluding(): void {}

  /** For a job's try that ends with `tx.postpone`. */
  postpone(_delayMs: number): void {}

  /** The transaction that the caller knows: this one, unless it was spawned. */
  get root(): Transaction {
    return this
  }

  /** The job that the transaction runs for. */
  get job(): Job | undefined {
    return undefined
  }

  get extras(): Extras | undefined {
    const { attempt, context, trace } = this
    const { user, roles, dialog, terminalName, secrets } = this.options
    const group = this.options.group && ownGroupOf(this.options)
    const wantsText = isKeptAsText(this.options)
    if (!user && !group && !roles?.length && !wantsText && !trace && attempt === 1 && context === '') return undefined
    const extras = { user, group, roles, attempt, context, state: dialog?.state, trace, wantsText }
    return terminalName === undefined && !secrets ? extras : { ...extras, terminal: terminalName, secrets }
  }

  get isOnce(): boolean {
    return !this.mayRerun || !this.keyword.rerun
  }

  /** The reason that the transaction must not start twice, or nothing if it may. */
  get whyOnce(): string | undefined {
    if (this.isTransferred) return 'its input was transferred'
    if (this.isOnce) return 'it has `rerun: false`'
    return this.chain?.once && `it spawned ${this.chain.once}, which has \`rerun: false\``
  }

  /** Forgets the attempt under way, whose handlers have all ended or been stopped. */
  rewind(to: 'queued' | 'awaiting records' | 'awaiting key'): void {
    this.moveTo(to)
    this.hasBadResult = false
    this.attempt++
    this.chain?.abandon()
    this.chain = undefined
  }

  /** A remote caller's error is noted, so that the caller can be told the number to look for in the log. */
  override fail(error: unknown): void {
    if (!this.options.capped) {
      super.fail(error)
      return
    }
    const noted = Object(error) === error ? (error as object) : new Error(messageOf(error), { cause: error })
    failedTransactions.set(noted, this.task.id)
    super.fail(noted)
  }

  override get name(): string {
    return this.keyword.fullName
  }

  get timeoutMs(): number {
    const { timeout = this.keyword.timeout, capped } = this.options
    return capped ? Math.min(timeout, this.keyword.timeout) : timeout
  }
}

/** Whether a transaction's priority changes with its keyword's. A job keeps the priority that it was stored with. */
export function followsKeyword({ job, options }: Transaction): boolean {
  return !job && options.priority === undefined
}
