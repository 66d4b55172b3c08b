import { setTimeout as sleep } from 'node:timers/promises'
import type { Task } from '@tpos/kernel'
import { ChurnMap, type Encoded, messageOf, TposError, toText } from '@tpos/protocol'
import {
  type Cluster,
  type Job,
  type JobChange,
  type JobRecord,
  restoreError,
  type SqlSession,
  SUSPECT_AFTER_CRASHES,
  storeError,
  type Verdict,
} from '@tpos/store'
import { retryDelayMs, storeBackoffMs } from '../host/backoff.js'
import { writeLog } from '../host/logger.js'
import { Outstanding } from '../host/outstanding.js'
import type { Machine } from '../machine.js'
import { closedError } from '../transaction/call.js'
import { jobCancelled } from '../transaction/job-ending.js'
import type { Ticket } from '../transaction/transaction.js'
import { JobTicket } from './job-transaction.js'

/** These say nothing about the job, so they cost it no try. */
const NOT_ITS_FAULT = ['CLOSED', 'STORE_FAILED', 'STORE_LOCKED', 'IN_DOUBT', 'LOAD_FAILED', 'UNAVAILABLE']
/** Another try would end the same way. */
const FINAL = ['ABORTED', 'INVALID_INPUT']

/** The jobs in memory: admits them to the scheduler, and records what becomes of those that do not commit. */
export class Backlog {
  /** Jobs in hand, and requests about jobs that the store has yet to answer. */
  readonly outstanding = new Outstanding()
  private readonly tickets = new ChurnMap<string, JobTicket>()
  private readonly heldOff = new Set<string>()

  constructor(private readonly machine: Machine) {}

  holds(id: string): boolean {
    return this.tickets.has(id)
  }

  /** Whether a claimed job has yet to start. */
  isQueued(id: string): boolean {
    const ticket = this.tickets.get(id)
    if (!ticket) return this.heldOff.has(id)
    if (ticket.trials) return false
    return ticket.task.state === 'waiting' || (ticket.task.keyword.held?.has(ticket.task) ?? false)
  }

  /** Stops those of these jobs, or of all in hand, that another node has cancelled or taken over. */
  async dropLost(cluster: Cluster, ids: Iterable<string> = this.tickets.keys()): Promise<void> {
    const tickets = Array.from(ids).flatMap((id) => this.tickets.get(id) ?? [])
    const leases = tickets.length > 0 ? await cluster.leases(tickets.map(({ job }) => job.id)) : []
    for (const [i, ticket] of tickets.entries()) {
      if (leases[i] !== ticket.job.lease) this.machine.terminator.abort(ticket, jobCancelled(ticket.name))
    }
  }

  /** Returns the jobs that have not started: those that are paused and, while closing, all that no call waits for. */
  giveBack(): void {
    for (const ticket of [...this.tickets.values()]) this.giveBackIfIdle(ticket)
    this.machine.intake.survey()
  }

  /** The jobs that have waited this long to start, and that another node could run as well. */
  stalled(ms: number): JobTicket[] {
    const { clock, followers } = this.machine
    const before = clock.read() - ms
    return [...this.tickets.values()].filter(
      (ticket) =>
        ticket.task.arrivedAt <= before &&
        isUnstarted(ticket) &&
        ticket.job.crashes < SUSPECT_AFTER_CRASHES &&
        !followers.leaderOf(ticket.job.id),
    )
  }

  /** Gives a job back to the store, unless it has started. */
  handOver(ticket: JobTicket): boolean {
    // It may be in a dispatch, behind a handler that blocks the copy.
    ticket.seating?.recall()
    if (ticket.seating || !isUnstarted(ticket)) return false
    this.machine.terminator.abort(ticket, new TposError('CLOSED', `${ticket.name} was left to another node.`))
    return true
  }

  /** Once its unit has `sql` under way, the mark goes through that. */
  async markStart(ticket: JobTicket, sql?: SqlSession): Promise<void> {
    const { id, lease } = ticket.job
    const { commitment, terminator } = this.machine
    try {
      ticket.isMarked = true
      const isHeld = sql
        ? await sql.markStart(ticket.job)
        : (await commitment.commits.get({ change: { id, lease, to: 'started' } })) === 'committed'
      if (!isHeld) throw jobCancelled(ticket.name)
    } catch (error) {
      ticket.isMarked = false
      terminator.abort(ticket, error as TposError)
    }
  }

  /** `told` hears how the job stood, before anyone who waits for it does. */
  async cancel(id: string, told?: (before: JobRecord | undefined) => void): Promise<JobRecord | undefined> {
    const { config, terminator, followers } = this.machine
    const before = await config.store.cancel(id)
    told?.(before)
    if (!before || before.status === 'done') return before
    const ticket = this.tickets.get(id)
    if (ticket) terminator.abort(ticket, jobCancelled(ticket.name))
    followers.ended({ ...before, status: 'cancelled' })
    return before
  }

  committed(ticket: JobTicket, result: Encoded): void {
    const { id, keyword, steps } = ticket.job
    const next = ticket.chain?.next
    this.forget(ticket)
    if (next) this.machine.followers.postponed(id, next.step.keyword, steps + 1, next.delayMs)
    else this.machine.followers.ended({ id, keyword, steps, status: 'done', outcome: toText(result) })
  }

  failed(ticket: JobTicket, error: unknown): void {
    const { id, lease, tries } = ticket.job
    const { retries, backoff } = ticket.keyword
    const code = error instanceof TposError ? error.code : ''
    let change: JobChange
    if (ticket.trials?.hasThrown || !NOT_ITS_FAULT.includes(code)) {
      const outcome = storeError(error)
      const isFinal = FINAL.includes(code) || ticket.trials?.badResultAt === ticket.attempt
      const isRetried = tries < retries && !isFinal && !ticket.whyOnce && !ticket.isMarked
      change = isRetried
        ? { id, lease, to: 'retry', outcome, delayMs: retryDelayMs(backoff, tries + 1) }
        : { id, lease, to: 'failed', outcome }
    } else if (ticket.isMarked || ticket.chain?.once) {
      const text = `${ticket.name} was stopped, and is not run again, as ${ticket.whyOnce ?? 'a handler with `rerun: false` had started'}. It may have partly run.`
      change = { id, lease, to: 'failed', outcome: storeError(new TposError('INTERRUPTED', text, { cause: error })) }
    } else {
      change = { id, lease, to: 'released' }
      if (code !== 'CLOSED') this.machine.intake.pause(error)
    }
    void this.record(ticket.job, change, ticket)
  }

  admit(job: Job): void {
    const { machine } = this
    const { id, lease, priority, user } = job
    const keyFreed = machine.idempotency.untilFree(id)
    if (keyFreed) {
      void this.outstanding.track(this.holdOff(job, keyFreed))
      return
    }
    let ticket: JobTicket
    try {
      const route = machine.catalog.known(job.keyword)
      ticket = new JobTicket(machine, route, job)
      const terms = { priority, user, exempt: true }
      ticket.task = machine.scheduler.admit(route.scheduled, ticket, machine.clock.read(), terms) as Task<Ticket>
    } catch (error) {
      // A reload may have removed its keyword since it was claimed.
      const change: JobChange = machine.catalog.find(job.keyword)
        ? { id, lease, to: 'failed', outcome: storeError(error) }
        : { id, lease, to: 'released' }
      void this.outstanding.track(this.record(job, change))
      return
    }
    // An earlier claim of this node's has been lost.
    const stale = this.tickets.get(id)
    if (stale) machine.terminator.abort(stale, jobCancelled(stale.name))
    this.tickets.set(id, ticket)
    this.outstanding.add()
    this.machine.intake.admitted(ticket)
    machine.observer.admitted(ticket, ticket.options.traceparent)
    this.giveBackIfIdle(ticket)
    machine.advanceSoon()
  }

  /** A call has the job's key. If that commits, the job is no more, and the store refuses to have it back. */
  private async holdOff(job: Job, keyFreed: Promise<void>): Promise<void> {
    const { id, lease } = job
    this.heldOff.add(id)
    await keyFreed
    this.heldOff.delete(id)
    await this.record(job, { id, lease, to: 'released' })
  }

  private giveBackIfIdle(ticket: JobTicket): void {
    const { id } = ticket.job
    const { followers, terminator, isStopping, closesAt } = this.machine
    const isUnwanted = ticket.task.keyword.held || (closesAt !== undefined && !followers.hasCallFor(id))
    if (isStopping || (isUnwanted && this.isQueued(id))) terminator.abort(ticket, closedError(ticket))
  }

  private forget(ticket: JobTicket): void {
    if (this.tickets.get(ticket.job.id) === ticket) this.tickets.delete(ticket.job.id)
    this.machine.intake.left(ticket)
    this.outstanding.remove()
  }

  /** Keeps at it while the store is down. If the executive closes first, the job counts as caught in a crash. */
  private async record(job: Job, change: JobChange, ticket?: JobTicket): Promise<void> {
    const { commitment, followers } = this.machine
    const { id, keyword, steps } = job
    const commit = (): Promise<Verdict | undefined> => commitment.commits.get({ change }).catch(() => undefined)
    let verdict = await commit()
    for (let failures = 1; !verdict && !this.machine.isStopping; failures++) {
      verdict = await sleep(storeBackoffMs(failures)).then(commit)
    }
    if (ticket) this.forget(ticket)
    if (verdict !== 'committed') {
      followers.refresh(id)
      this.machine.intake.survey()
      return
    }
    if (change.to === 'failed') {
      if (!followers.leaderOf(id)) this.report(job, change.outcome)
      followers.ended({ id, keyword, steps, status: 'failed', outcome: change.outcome })
      return
    }
    const delayMs = change.to === 'retry' ? change.delayMs : 0
    if (job.crashes >= SUSPECT_AFTER_CRASHES) this.machine.intake.survey()
    this.machine.intake.queued(job, delayMs)
    followers.postponed(id, keyword, steps, delayMs)
  }

  report({ id, keyword }: Pick<Job, 'id' | 'keyword'>, outcome: string): void {
    const err = restoreError(outcome)
    writeLog(this.machine.config.logger, 'warn', { keyword, id, err }, `a job has failed: ${messageOf(err)}`)
  }
}

function isUnstarted(ticket: JobTicket): boolean {
  const { state, bound } = ticket.task
  ticket.seating?.noticeStarts()
  return ticket.expiresAt === undefined && !ticket.trials && !bound && state !== 'suspended' && state !== 'finished'
}
