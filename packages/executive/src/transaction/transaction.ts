import type { Keyword, Task } from '@tpos/kernel'
import type { Extras } from '@tpos/link'
import type { Encoded, TposError } from '@tpos/protocol'
import type { Job, Reservation } from '@tpos/store'
import type { LiveProcessor } from '../copies/live-processor.js'
import type { KeywordLimits } from '../copies/settings.js'
import { writeLog } from '../host/logger.js'
import type { Meter } from '../observe/meter.js'
import type { TransactionSpans } from '../observe/spans.js'
import type { Chain } from '../units/chain.js'
import type { Contention } from '../units/contention.js'
import { Call, isKeptAsText } from './call.js'
import { mayMove, type Phase } from './phase.js'

/** Where a keyword leads. */
export interface Route extends KeywordLimits {
  /** With the site's prefix. */
  readonly fullName: string
  /** Its position among its processor's keywords. */
  readonly index: number
  readonly owner: LiveProcessor
  readonly scheduled: Keyword<Transaction>
  readonly meter: Meter
  readonly contention: Contention
}

/** A call's key, as the store knows it. */
export interface Keyed {
  readonly id: string
  readonly fingerprint: string
}

/** The record of earlier attempts. */
export class Trials {
  conflicts = 0
  /** Losses while it took turns, which are not in `conflicts`. */
  lostTurns = 0
  /** It has waited for its records. */
  hasQueued = false
  /** Those of them that the store found, and not this executive. */
  refusals = 0
  usesSql = false
  /** It keeps its reservation while it runs. */
  isHolder = false
  /** Of its hold in a cluster, which it keeps from one attempt to the next. Lower goes first. */
  rank: number | undefined
  /** Times that another unit's hold has turned its commit away. */
  deferrals = 0
}

/** A transaction's place in a copy, from its dispatch until its handler ends or is stopped. */
export interface Seat {
  /** The number by which the copy knows this run. */
  readonly run: number
  /** Numbers a request that gets an answer, as the copy has numbered it. */
  nextAsk(): number
  answer(ask: number, value: Encoded, stamp?: number): void
  /** Takes the transaction out: it either never starts, or is told to stop. True if told. */
  evict(reason: TposError): boolean
  /** Brings the phases of the copy's transactions up to date. */
  noticeStarts(): void
  /** Takes back all of the dispatch that the copy has not got to. */
  recall(): void
}

/** A call, a job's try or a spawned member, on its way through the executive. */
export class Transaction extends Call<Route> {
  /** Set at admission. */
  task!: Task<Transaction>
  seat: Seat | undefined = undefined
  attempt = 1
  /** Its handler has started, in this attempt or an earlier one. */
  hasStarted = false
  /** Attempts that were lost with a copy, or given up to end a lockup. */
  restarts = 0
  /** A cancellation that came during a commit. It applies if the transaction goes on after that. */
  interruption: TposError | undefined = undefined
  /** It ends with an error of its own making, whatever code that has. */
  hasThrown = false
  /** In this attempt a handler did its work, and then gave a result that was refused. */
  hasBadResult = false
  /** Its input holds buffers that the host gives away at dispatch. */
  isTransferred = false
  /** The unit of the attempt under way, from its first use of one. */
  chain: Chain | undefined = undefined
  /** Bits of `Mode`, for the run under way. */
  mode = 0
  keyed: Keyed | undefined = undefined
  reservation: Reservation<Transaction> | undefined = undefined
  trials: Trials | undefined = undefined
  /** Its processor's stopwatch when it began to wait, and how far that had moved by its dispatch. */
  starvedMark = 0
  coreWaitMs = 0
  spans: TransactionSpans | undefined = undefined
  /** As at admission. A reload may change the keyword's setting while an old copy runs the old handler. */
  private readonly mayRerun = this.keyword.rerun

  private current: Phase = 'queued'

  get phase(): Phase {
    return this.current
  }

  get hasEnded(): boolean {
    return this.current === 'ended'
  }

  /** A move that `phase.ts` does not allow is a bug. It is logged and then made, since a throw would strand a caller. */
  moveTo(phase: Phase): void {
    if (!mayMove(this.current, phase)) {
      const err = new Error(`${this.name} went from the phase '${this.current}' to '${phase}'`)
      writeLog(this.logger, 'error', { err }, `${err.message}, which is a bug in tpos.`)
    }
    this.current = phase
    this.hasStarted ||= phase === 'running'
  }

  /** The transaction that the caller knows: this one, unless it was spawned. */
  get root(): Transaction {
    return this
  }

  /** The job that it runs for. */
  get job(): Job | undefined {
    return undefined
  }

  get extras(): Extras | undefined {
    const { attempt, context, spans } = this
    const { user, roles, dialog } = this.options
    const wantsText = isKeptAsText(this.options)
    if (!user && !roles?.length && !wantsText && !spans && attempt === 1 && context === '') return undefined
    return { user, roles, attempt, context, state: dialog?.state, traceparent: spans?.traceparent, wantsText }
  }

  get isOnce(): boolean {
    return !this.mayRerun || !this.keyword.rerun
  }

  /** Why it must not start twice, if it must not. */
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
    this.spans?.endStep()
    this.chain?.sql?.close()
    this.chain = undefined
  }

  tried(): Trials {
    this.trials ??= new Trials()
    return this.trials
  }

  override get name(): string {
    return this.keyword.fullName
  }

  get timeoutMs(): number {
    const { timeout = this.keyword.timeout, capped } = this.options
    return capped ? Math.min(timeout, this.keyword.timeout) : timeout
  }
}

/** Whether its priority changes with its keyword's. A job keeps the one that it was stored with. */
export function followsKeyword({ job, options }: Transaction): boolean {
  return !job && options.priority === undefined
}
