import type { Extras, Logger } from '@tpos/link'
import type { Encoded } from '@tpos/protocol'
import { isFailureNotice, NO_ROLES, readTerms } from '@tpos/queue'
import type { Job } from '@tpos/store'
import type { Route } from '../transaction/route.js'
import { Transaction } from '../transaction/transaction.js'

/** Hears how tries end. */
interface TryListener {
  committed(transaction: JobTransaction, result: Encoded): void
  failed(transaction: JobTransaction, error: unknown): void
  progressed(transaction: JobTransaction, value: Encoded): void
  concluding(transaction: JobTransaction): void
  /** The call that began the job's sequence, if that call still waits. */
  originOf(id: string): Transaction | undefined
}

/** One try at one step of a job. Its messages go to the call that began the sequence, if there is one. */
export class JobTransaction extends Transaction {
  /** The job's start mark has been sent to the store. */
  isMarked = false
  /** Until the store has been told that the job starts, a later job may take its place. */
  mayBeDebounced: boolean
  /** Set if the handler has returned `tx.postpone`. */
  postponedMs: number | undefined
  /** The job's roles and the size of its input have not been checked. */
  readonly isUnchecked: boolean
  /** The span of the job's submission, as a `traceparent`. */
  readonly sender: string | undefined
  private readonly ownRetries: number | undefined

  constructor(
    route: Route,
    private readonly claimed: Job,
    private readonly listener: TryListener,
    logger: Logger,
  ) {
    const { user, group } = claimed
    const {
      priority,
      timeout,
      retries,
      unchecked = false,
      terminal,
      holdsTurn,
      capped,
      terminalName,
      traceparent,
      tracestate,
      sender,
      roles = user === undefined ? undefined : NO_ROLES,
      context = '',
    } = readTerms(claimed.terms)
    const dialog =
      terminal === undefined ? undefined : { terminal, replaces: holdsTurn, expects: holdsTurn && claimed.id }
    super(
      route,
      { input: isFailureNotice(claimed) ? claimed.state : claimed.input, context },
      {
        priority,
        timeout,
        user,
        group,
        roles,
        dialog,
        capped,
        terminalName,
        trace: traceparent ? { traceparent, tracestate } : undefined,
      },
      logger,
    )
    this.attempt += claimed.tries + claimed.crashes
    this.mayBeDebounced = claimed.debounce !== undefined
    this.isUnchecked = unchecked && claimed.steps === 0
    this.ownRetries = retries
    this.sender = claimed.steps === 0 ? sender : undefined
  }

  get retries(): number {
    return this.ownRetries ?? this.keyword.retries
  }

  override get marksStart(): boolean {
    return this.isOnce || this.mayBeDebounced
  }

  override get job(): Job {
    return this.claimed
  }

  override get extras(): Extras {
    const { id, user, group, state, hasJoined } = this.claimed
    const isNotice = isFailureNotice(this.claimed)
    const extras: { -readonly [Field in keyof Extras]: Extras[Field] } = {
      user,
      roles: this.options.roles,
      attempt: this.attempt,
      context: this.context,
      jobId: id,
      trace: this.trace,
      state: isNotice ? '' : state,
      marksStart: this.marksStart,
      wantsText: true,
    }
    if (this.options.terminalName !== undefined) extras.terminal = this.options.terminalName
    if (group !== undefined) extras.group = group
    if (isNotice || hasJoined) extras.inputForm = isNotice ? 'failure' : 'joined'
    return extras
  }

  override progress(value: Encoded): void {
    this.listener.originOf(this.claimed.id)?.progress(value)
    this.listener.progressed(this, value)
  }

  override concluding(): void {
    this.listener.concluding(this)
  }

  override postpone(delayMs: number): void {
    this.postponedMs = delayMs
  }

  override deliver(messages: readonly Encoded[]): void {
    this.listener.originOf(this.claimed.id)?.deliver(messages)
  }

  override commit(result: Encoded): void {
    this.listener.committed(this, result)
  }

  override fail(error: unknown): void {
    this.listener.failed(this, error)
  }
}
