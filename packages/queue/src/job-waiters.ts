import { type Logger, type Time, type Timer, writeLog } from '@tpos/link'
import { ChurnMap, decode, MAX_TIMER_MS, Signals, show, TposError } from '@tpos/protocol'
import type { Batcher, JobRecord, Store } from '@tpos/store'
import { type Doubts, jobIdOf, unlessVoid } from './doubts.js'
import { type Ending, errorOf, hasEnded, notFound, unknownOutcome, withSteps } from './job-ending.js'

export interface Waiter {
  readonly id: string
  /** The id as an `IN_DOUBT` gave it, until that doubt has been settled. */
  doubt?: string | undefined
  /** The units of the job that are known to have committed. */
  steps: number
  /** Takes a value in its stored form. `isStored`: it was read from the store, and so may have been heard before. */
  readonly onProgress?: ((value: string, isStored: boolean) => void) | undefined
  resolve(result: string): void
  reject(error: unknown): void
}

export interface JobWaitersNeeds {
  readonly clock: { readonly time: Time }
  readonly logger: Logger
  readonly limits: { readonly maxTasks: number }
  readonly store: Pick<Store, 'didCommit'>
  readonly finds: Pick<Batcher<string, JobRecord | undefined>, 'add'>
  readonly doubts: Pick<Doubts, 'settle' | 'resultOf'>
  /** `holds`: the job is in memory here, so its end will be heard of. `progressOf` outranks the stored progress. */
  readonly inHand: { holds(id: string): boolean; progressOf(id: string): string | undefined }
}

/** Keeps the callers who wait for a job's outcome. `More` is what a subclass notes about waiters of its own. */
export class JobWaiters<Needs extends JobWaitersNeeds = JobWaitersNeeds, More = unknown> {
  /** How many callers await `result`. */
  results = 0
  protected readonly byJob = new ChurnMap<string, Set<Waiter & Partial<More>>>()
  /** Keeps the process alive for the callers who await `result`. */
  private keepAlive: Timer | undefined
  private readonly signals = new Signals<() => void>((onAbort) => onAbort())

  constructor(protected readonly needs: Needs) {}

  watchedJobs(): string[] {
    return [...this.byJob.keys()].filter((id) => !id.includes('.'))
  }

  wantsProgress(id: string): boolean {
    for (const { onProgress } of this.byJob.get(id) ?? []) if (onProgress) return true
    return false
  }

  result(
    id: string,
    signal: AbortSignal | undefined,
    deadline = Infinity,
    onProgress?: (value: unknown) => void,
  ): Promise<unknown> {
    const { clock, limits, inHand } = this.needs
    return new Promise((resolve, reject) => {
      if (this.results >= limits.maxTasks)
        throw new TposError(
          'OVERLOADED',
          `\`result\` was refused: ${limits.maxTasks} callers wait already, and \`maxTasks\` allows no more.`,
        )
      const giveUp = (code: 'CANCELLED' | 'TIMEOUT', why: string): void => {
        const error = new TposError(code, `the wait for ${show(id)} ${why}. The job is not affected.`, {
          cause: signal?.reason,
        })
        this.fail(waiter, Object.assign(error, { id }))
      }
      const onAbort = (): void => giveUp('CANCELLED', 'was cancelled by its signal')
      const timer =
        deadline <= MAX_TIMER_MS
          ? clock.time.after(deadline, () => giveUp('TIMEOUT', 'passed its deadline'))
          : undefined
      const leave = (): void => {
        timer?.cancel()
        if (signal) this.signals.remove(signal, onAbort)
        if (--this.results === 0) this.keepAlive?.cancel()
      }
      const waiter: Waiter = {
        id: jobIdOf(id),
        doubt: jobIdOf(id) === id ? undefined : id,
        steps: 0,
        onProgress: onProgress && this.listenerFor(id, onProgress),
        resolve(result: string): void {
          leave()
          resolve(decode(result))
        },
        reject(error: unknown): void {
          leave()
          reject(error)
        },
      }
      this.add(waiter as Waiter & Partial<More>)
      if (this.results++ === 0) this.keepAlive = clock.time.every(MAX_TIMER_MS, () => {})
      if (signal) this.signals.add(signal, onAbort)
      if (signal?.aborted) onAbort()
      else if (waiter.doubt) this.settleDoubt(waiter, waiter.doubt)
      else if (onProgress || !inHand.holds(id)) this.lookUp(waiter)
    })
  }

  progressed(id: string, value: string): void {
    for (const { onProgress } of this.byJob.get(id) ?? []) onProgress?.(value, false)
  }

  ended(ending: Ending): void {
    for (const waiter of this.byJob.get(ending.id) ?? []) this.settle(waiter, ending)
  }

  /** For when a job has changed, and only the store knows how. */
  refresh(id: string): void {
    for (const waiter of this.byJob.get(id) ?? []) this.lookUp(waiter)
  }

  refreshAll(): void {
    for (const id of this.watchedJobs()) this.refresh(id)
  }

  abandonAll(error: () => TposError): void {
    for (const waiters of this.byJob.values()) for (const waiter of waiters) this.abandon(waiter, error())
  }

  protected add(waiter: Waiter & Partial<More>): void {
    if (!this.byJob.get(waiter.id)?.add(waiter)) this.byJob.set(waiter.id, new Set([waiter]))
  }

  protected lookUp(waiter: Waiter): void {
    const { id, doubt } = waiter
    const { finds, doubts, store, inHand } = this.needs
    if (doubt) return
    const failed = (cause: unknown): void => this.abandon(waiter, unknownOutcome(cause))
    const answered = (found: (Ending & Pick<JobRecord, 'progress'>) | undefined): void => {
      const progress =
        waiter.onProgress && this.isWaiting(waiter) ? (inHand.progressOf(id) ?? found?.progress) : undefined
      if (progress !== undefined) waiter.onProgress?.(progress, true)
      if (!found) this.fail(waiter, notFound(id))
      else if (hasEnded(found)) this.settle(waiter, found)
    }
    const [receipt, number] = id.split('.')
    if (!number) {
      finds.add({ question: id, answered: (job) => answered(unlessVoid(job)), failed })
      return
    }
    const done: Ending = { id, keyword: '', status: 'done', outcome: doubts.resultOf(id), steps: 1 }
    store.didCommit(receipt as string, Number(number)).then((did) => answered(did ? done : undefined), failed)
  }

  protected settle(waiter: Waiter, ending: Ending): void {
    if (ending.status !== 'done') this.fail(waiter, errorOf(ending))
    else if (this.remove(waiter)) waiter.resolve(ending.outcome)
  }

  protected fail(waiter: Waiter, error: unknown): void {
    if (this.remove(waiter)) waiter.reject(error)
  }

  /** Sends a waiter away. The job goes on. */
  protected abandon(waiter: Waiter, error: TposError): void {
    this.fail(waiter, withSteps(Object.assign(error, { id: waiter.doubt ?? waiter.id }), waiter.steps))
  }

  private isWaiting(waiter: Waiter): boolean {
    return (this.byJob.get(waiter.id) as Set<Waiter> | undefined)?.has(waiter) ?? false
  }

  /** False if the waiter had left already. */
  private remove(waiter: Waiter): boolean {
    const waiters: Set<Waiter> | undefined = this.byJob.get(waiter.id)
    if (!waiters?.delete(waiter)) return false
    if (waiters.size === 0) this.byJob.delete(waiter.id)
    return true
  }

  private settleDoubt(waiter: Waiter, doubt: string): void {
    const isWanted = (): boolean => this.isWaiting(waiter)
    this.needs.doubts.settle(doubt, isWanted).then(
      () => {
        waiter.doubt = undefined
        if (isWanted()) this.lookUp(waiter)
      },
      (cause) => this.abandon(waiter, unknownOutcome(cause)),
    )
  }

  private listenerFor(id: string, onProgress: (value: unknown) => unknown): NonNullable<Waiter['onProgress']> {
    const complain = (err: unknown): void =>
      writeLog(this.needs.logger, 'error', { id, err }, "the caller's onProgress threw")
    const tell = async (value: string): Promise<unknown> => onProgress(decode(value))
    let latest: string | undefined
    return (value, isStored) => {
      if (isStored && value === latest) return
      latest = value
      tell(value).catch(complain)
    }
  }
}
