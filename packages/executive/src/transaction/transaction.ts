import type { Keyword, Task } from '@tpos/kernel'
import type { Extras } from '@tpos/link'
import type { TposError } from '@tpos/protocol'
import type { Job, Reservation } from '@tpos/store'
import type { LiveProcessor } from '../copies/live-processor.js'
import type { Seating } from '../copies/seating.js'
import type { KeywordLimits } from '../copies/settings.js'
import type { Meter } from '../observe/meter.js'
import type { TransactionSpans } from '../observe/spans.js'
import type { Chain } from '../units/chain.js'
import type { Contention } from '../units/contention.js'
import { Call, isKeptAsText } from './call.js'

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

/** What few transactions need: the record of earlier attempts, and what waits for a commit to end. */
export class Trials {
  conflicts = 0
  /** Losses while it took turns, which are not in `conflicts`. */
  lostTurns = 0
  /** It has waited for its records. */
  hasQueued = false
  /** Those of them that the store found, and not this executive. */
  refusals = 0
  usesSql = false
  /** Restarts after a lost copy or a lockup. */
  restarts = 0
  /** It keeps its reservation while it runs. */
  isHolder = false
  /** Of its hold in a cluster, which it keeps from one attempt to the next. Lower goes first. */
  rank: number | undefined
  /** Times that another unit's hold has turned its commit away. */
  deferrals = 0
  /** It ends with an error of its own making, whatever code that has. */
  hasThrown = false
  /** The attempt in which a handler did its work, and then gave a result that was refused. */
  badResultAt = 0
  /** A cancellation that came during a commit. It applies if the transaction goes on after that. */
  interruption: TposError | undefined
}

/** A call on its way through the executive. */
export class Transaction extends Call<Route> {
  /** Set at admission. */
  task!: Task<Transaction>
  /** The copy that it has been sent to, and its run number there. */
  seating: Seating | undefined = undefined
  run = 0
  attempt = 1
  /** When its timeout falls. Set once the host has seen that its handler started. */
  expiresAt: number | undefined = undefined
  /** Times it was taken back from a copy that had not got round to it. */
  recalls = 0
  /** Its input holds buffers that the host gives away at dispatch. */
  moved = false
  settled = false
  /** The unit of the attempt under way, from its first use of one. */
  chain: Chain | undefined = undefined
  /** Bits of `Mode`, for the run under way. */
  mode = 0
  /** Requests of this run that get an answer. */
  asks = 0
  keyed: Keyed | undefined = undefined
  reservation: Reservation<Transaction> | undefined = undefined
  trials: Trials | undefined = undefined
  /** Its processor's stopwatch when it began to wait, and how far that had moved by its dispatch. */
  starvedMark = 0
  coreWaitMs = 0
  spans: TransactionSpans | undefined = undefined
  /** As at admission. A reload may change the keyword's setting while an old copy runs the old handler. */
  private readonly mayRerun = this.keyword.rerun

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
    if (this.moved) return 'its input was transferred'
    if (this.isOnce) return 'it has `rerun: false`'
    return this.chain?.once && `it spawned ${this.chain.once}, which has \`rerun: false\``
  }

  /** Forgets the attempt under way. */
  rewind(): void {
    this.attempt++
    this.spans?.endStep()
    this.chain?.sql?.close()
    this.chain = this.expiresAt = undefined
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
