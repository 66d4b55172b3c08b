import type { Extras, Logger } from '@tpos/link'
import type { Encoded } from '@tpos/protocol'
import { NO_ROLES } from '@tpos/queue'
import type { Job } from '@tpos/store'
import type { Route } from '../transaction/route.js'
import { readTerms } from '../transaction/stored-job.js'
import { Transaction } from '../transaction/transaction.js'

/** Hears how tries end. */
interface TryListener {
  committed(transaction: JobTransaction, result: Encoded): void
  failed(transaction: JobTransaction, error: unknown): void
  /** The call that began the job's sequence, if that call still waits. */
  originOf(id: string): Transaction | undefined
}

/** One try at one step of a job. Its messages and progress go to the call that began the sequence, if there is one. */
export class JobTransaction extends Transaction {
  /** The job's start mark has been sent to the store. */
  isMarked = false

  constructor(
    route: Route,
    private readonly claimed: Job,
    private readonly listener: TryListener,
    logger: Logger,
  ) {
    const { user } = claimed
    const {
      priority,
      timeout,
      terminal,
      capped,
      traceparent,
      roles = user === undefined ? undefined : NO_ROLES,
      context = '',
    } = readTerms(claimed.terms)
    const dialog = terminal === undefined ? undefined : { terminal }
    super(
      route,
      { input: claimed.input, context },
      { priority, timeout, user, roles, dialog, capped, traceparent },
      logger,
    )
    this.attempt += claimed.tries + claimed.crashes
  }

  override get job(): Job {
    return this.claimed
  }

  override get extras(): Extras {
    const { id, user, state } = this.claimed
    return {
      user,
      roles: this.options.roles,
      attempt: this.attempt,
      context: this.context,
      jobId: id,
      traceparent: this.traceparent,
      state,
      marksStart: this.isOnce,
      wantsText: true,
    }
  }

  override progress(value: Encoded): void {
    this.listener.originOf(this.claimed.id)?.progress(value)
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
