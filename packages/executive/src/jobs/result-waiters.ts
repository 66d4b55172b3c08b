import { clearInterval, clearTimeout, setInterval, setTimeout } from 'node:timers'
import { ChurnMap, decode, type Encoded, MAX_TIMER_MS, MiB, show, TposError, toText } from '@tpos/protocol'
import { Batcher, type JobRecord } from '@tpos/store'
import { Outstanding } from '../host/outstanding.js'
import { Signals } from '../host/signals.js'
import type { Machine } from '../machine.js'
import { overloaded } from '../transaction/call.js'
import {
  type Ending,
  errorOf,
  hasEnded,
  leftBehind,
  notFound,
  stranded,
  unknownOutcome,
  withSteps,
} from '../transaction/job-ending.js'
import type { Ticket } from '../transaction/transaction.js'
import type { Chain } from '../units/chain.js'
import { doubtedId, jobIdOf, unlessVoid } from './doubts.js'

/** The results of calls in doubt are kept up to this length, together. */
const MAX_DOUBTED_LENGTH = 16 * MiB

interface Follower {
  readonly id: string
  /** The id as an `IN_DOUBT` gave it, until that doubt has been settled. */
  doubt?: string | undefined
  /** Set for a call, which stays admitted while it waits. */
  readonly ticket?: Ticket
  /** The call that began the sequence. It hears the later steps' messages, and cancelling it cancels them. */
  readonly isLeader?: boolean
  /** For a call: the keyword of the step that it waits for. */
  keyword?: string
  steps: number
  dueAt: number
  resolve(result: string): void
  reject(error: unknown): void
}

/** Those who wait for a job's outcome: `result`, a call whose sequence goes on, and a repeat of a key. */
export class Followers {
  readonly finds = new Batcher<string, JobRecord | undefined>(
    (ids) => this.machine.config.store.find(ids),
    () => this.machine.advanceSoon(),
  )
  private readonly byJob = new ChurnMap<string, Set<Follower>>()
  private readonly calls = new Map<Ticket, Follower>()
  private results = 0
  /** Keeps the process alive for those who await `result`. */
  private anchor: NodeJS.Timeout | undefined
  private readonly signals = new Signals<() => void>((onAbort) => onAbort())
  private readonly cancelling = new Outstanding()
  private readonly doubts = new Map<string, string>()
  private doubtedLength = 0

  constructor(private readonly machine: Machine) {}

  get callCount(): number {
    return this.calls.size
  }

  waiters(): Ticket[] {
    return [...this.calls.keys()]
  }

  /** The jobs that calls wait for. */
  awaitedJobs(): string[] {
    return [...new Set(Array.from(this.calls.values(), ({ id }) => id))]
  }

  /** The keywords of the steps that calls wait for. */
  awaitedKeywords(): Set<string | undefined> {
    return new Set(Array.from(this.calls.values(), ({ keyword }) => keyword))
  }

  followedJobs(): string[] {
    return [...this.byJob.keys()].filter((id) => !id.includes('.'))
  }

  hasCallFor(id: string): boolean {
    return [...(this.byJob.get(id) ?? [])].some(({ ticket }) => ticket)
  }

  leaderOf(id: string): Ticket | undefined {
    for (const { isLeader, ticket } of this.byJob.get(id) ?? []) if (isLeader) return ticket
    return undefined
  }

  result(id: string, signal: AbortSignal | undefined, deadlineMs: number | undefined): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.results >= this.machine.config.maxTasks) throw overloaded('`result` was refused')
      const giveUp = (code: 'CANCELLED' | 'TIMEOUT', why: string): void => {
        const error = new TposError(code, `the wait for ${show(id)} ${why}. The job is not affected.`, {
          cause: signal?.reason,
        })
        this.fail(follower, Object.assign(error, { id }))
      }
      const onAbort = (): void => giveUp('CANCELLED', 'was cancelled by its signal')
      const timer =
        (deadlineMs ?? Infinity) <= MAX_TIMER_MS
          ? setTimeout(giveUp, deadlineMs, 'TIMEOUT', 'passed its deadline')
          : undefined
      const leave = (): void => {
        clearTimeout(timer)
        if (signal) this.signals.remove(signal, onAbort)
        if (--this.results === 0) clearInterval(this.anchor)
      }
      const follower = this.add({
        id: jobIdOf(id),
        doubt: jobIdOf(id) === id ? undefined : id,
        steps: 0,
        dueAt: 0,
        resolve(result: string): void {
          leave()
          resolve(decode(result))
        },
        reject(error: unknown): void {
          leave()
          reject(error)
        },
      })
      if (this.results++ === 0) this.anchor = setInterval(() => {}, MAX_TIMER_MS)
      if (signal) this.signals.add(signal, onAbort)
      if (signal?.aborted) onAbort()
      else if (follower.doubt) this.settleDoubt(follower, follower.doubt)
      else if (!this.machine.backlog.holds(id)) this.lookUp(follower)
    })
  }

  /** A call has committed its first step. */
  lead(ticket: Ticket, id: string, { step, delayMs }: NonNullable<Chain['next']>): void {
    const { interruption } = ticket.tried()
    const follower = this.addCall(ticket, id, true, 1, delayMs)
    follower.keyword = step.keyword
    if (interruption) this.interrupt(ticket, interruption)
    else this.dismissIfStranded(follower)
  }

  /** A call has found its key. If the job ends later, `ended` or `refresh` is told. */
  repeat(ticket: Ticket, record: JobRecord): void {
    const follower = this.addCall(ticket, record.id, false, record.steps, (record.dueAt ?? 0) - Date.now())
    follower.keyword = record.keyword
    if (hasEnded(record)) this.settle(follower, record)
    else if (this.machine.closesAt !== undefined) this.machine.intake.survey()
    // Another node's news of its end may have overtaken the answer.
    if (!hasEnded(record) && this.machine.config.store.cluster) this.lookUp(follower)
  }

  /** A job is to go on later. */
  postponed(id: string, keyword: string, steps: number, delayMs: number): void {
    for (const follower of this.byJob.get(id) ?? []) {
      follower.keyword = keyword
      follower.steps = steps
      follower.dueAt = this.machine.clock.now + delayMs
      this.dismissIfLate(follower)
      this.dismissIfStranded(follower)
    }
  }

  ended(ending: Ending): void {
    for (const follower of this.byJob.get(ending.id) ?? []) this.settle(follower, ending)
  }

  /** For when a job has changed, and only the store knows how. */
  refresh(id: string): void {
    for (const follower of this.byJob.get(id) ?? []) this.lookUp(follower)
  }

  /** Takes charge of a call's cancellation, if the call waits for a job. A step may be committing, so the store decides. */
  interrupt(ticket: Ticket, error: TposError): boolean {
    const follower = this.calls.get(ticket)
    if (!follower) return false
    if (!follower.isLeader || error.code === 'CLOSED') {
      if (!this.machine.isStopping) this.abandon(follower, error)
      return true
    }
    const cancelled = this.machine.backlog.cancel(follower.id, (before) => {
      if (before && hasEnded(before)) this.settle(follower, before)
      else this.fail(follower, withSteps(error, before?.steps ?? follower.steps))
    })
    void this.cancelling.track(cancelled.catch((cause) => this.abandon(follower, unknownOutcome(cause))))
    return true
  }

  /** Gives the error of a failed commit to one of its calls. `unit` is its job's id, or else its place in the commit. */
  doubted(error: TposError, unit: string | number, result: Encoded = ''): TposError {
    const own = new TposError(error.code, error.message)
    if (error.code !== 'IN_DOUBT') return own
    if (typeof unit === 'string')
      return Object.assign(own, { id: this.machine.config.store.cluster ? doubtedId(unit, `${error.id}`) : unit })
    const id = `${error.id}.${unit}`
    const text = toText(result)
    if (this.doubtedLength + id.length + text.length <= MAX_DOUBTED_LENGTH) {
      this.doubts.set(id, text)
      this.doubtedLength += id.length + text.length
    }
    return Object.assign(own, { id })
  }

  /** While closing: sends away the calls whose next step is not due in time. */
  dismissLate(): void {
    for (const follower of this.calls.values()) this.dismissIfLate(follower)
  }

  async stop(): Promise<void> {
    await this.cancelling.finished()
    // Answers come in order, so this waits for the look-ups under way.
    if (this.byJob.size > 0) await this.finds.get('').catch(() => {})
    for (const followers of this.byJob.values()) for (const follower of followers) this.abandon(follower, leftBehind())
  }

  private addCall(ticket: Ticket, id: string, isLeader: boolean, steps: number, delayMs: number): Follower {
    const { terminator, clock } = this.machine
    const resolve = (result: string): void => terminator.commit(ticket, result)
    const reject = (error: unknown): void => terminator.end(ticket, error, undefined)
    const follower = this.add({ id, ticket, isLeader, steps, dueAt: clock.now + delayMs, resolve, reject })
    this.calls.set(ticket, follower)
    if (delayMs > 0) this.dismissIfLate(follower)
    return follower
  }

  private add(follower: Follower): Follower {
    if (!this.byJob.get(follower.id)?.add(follower)) this.byJob.set(follower.id, new Set([follower]))
    return follower
  }

  /** False if it had left already. */
  private remove(follower: Follower): boolean {
    const followers = this.byJob.get(follower.id)
    if (!followers?.delete(follower)) return false
    if (followers.size === 0) this.byJob.delete(follower.id)
    if (follower.ticket) this.calls.delete(follower.ticket)
    return true
  }

  private settleDoubt(follower: Follower, doubt: string): void {
    const isWanted = (): boolean => this.byJob.get(follower.id)?.has(follower) ?? false
    this.machine.doubts.settle(doubt, isWanted).then(
      () => {
        follower.doubt = undefined
        if (isWanted()) this.lookUp(follower)
      },
      (cause) => this.abandon(follower, unknownOutcome(cause)),
    )
  }

  private lookUp(follower: Follower): void {
    const { id, doubt } = follower
    if (doubt) return
    const failed = (cause: unknown): void => this.abandon(follower, unknownOutcome(cause))
    const answered = (found: Ending | undefined): void => {
      if (!found) this.fail(follower, notFound(id))
      else if (hasEnded(found)) this.settle(follower, found)
    }
    const [receipt, number] = id.split('.')
    if (!number) {
      this.finds.add({ question: id, answered: (job) => answered(unlessVoid(job)), failed })
      return
    }
    const done: Ending = { id, keyword: '', status: 'done', outcome: this.doubts.get(id) ?? '', steps: 1 }
    this.machine.config.store
      .didCommit(receipt as string, Number(number))
      .then((did) => answered(did ? done : undefined), failed)
  }

  private settle(follower: Follower, ending: Ending): void {
    if (ending.status !== 'done') this.fail(follower, errorOf(ending))
    else if (this.remove(follower)) follower.resolve(ending.outcome)
  }

  private fail(follower: Follower, error: unknown): void {
    if (this.remove(follower)) follower.reject(error)
  }

  /** The job goes on without it. */
  private abandon(follower: Follower, error: TposError): void {
    this.fail(follower, withSteps(Object.assign(error, { id: follower.doubt ?? follower.id }), follower.steps))
  }

  private dismissIfLate(follower: Follower): void {
    if (follower.ticket && follower.dueAt > (this.machine.closesAt ?? Infinity)) this.abandon(follower, leftBehind())
  }

  /** A reload may remove the keyword of a call's next step while the step before it commits. */
  private dismissIfStranded(follower: Follower): void {
    const { isLeader, keyword = '' } = follower
    if (isLeader && !this.machine.catalog.find(keyword)) this.abandon(follower, stranded(keyword))
  }
}
