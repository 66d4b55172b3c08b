import type { Extras } from '@tpos/link'
import type { Encoded } from '@tpos/protocol'
import type { Job } from '@tpos/store'
import type { Machine } from '../machine.js'
import { NO_ROLES } from '../transaction/principal.js'
import type { Route } from '../transaction/route.js'
import { readTerms } from '../transaction/stored-job.js'
import { Transaction } from '../transaction/transaction.js'

/** One try at one step of a job. Its end goes to the backlog, and what it says to the call that began it. */
export class JobTransaction extends Transaction {
  /** Its start mark has been sent to the store. */
  isMarked = false

  constructor(
    private readonly machine: Machine,
    route: Route,
    private readonly claimed: Job,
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
      machine.logger,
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
    this.machine.resultWaiters.originOf(this.claimed.id)?.progress(value)
  }

  override deliver(messages: readonly Encoded[]): void {
    this.machine.resultWaiters.originOf(this.claimed.id)?.deliver(messages)
  }

  override commit(result: Encoded): void {
    this.machine.claimedJobs.committed(this, result)
  }

  override fail(error: unknown): void {
    this.machine.claimedJobs.failed(this, error)
  }
}
