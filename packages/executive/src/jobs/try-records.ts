import { type Logger, writeLog } from '@tpos/link'
import { gate, messageOf } from '@tpos/protocol'
import {
  type Batcher,
  type Commit,
  FAILED_SERVICE,
  type Job,
  type JobChange,
  restoreError,
  SUSPECT_AFTER_CRASHES,
  type Verdict,
} from '@tpos/store'
import { storeBackoffMs } from '../host/backoff.js'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Routes } from '../transaction/route.js'
import type { Transaction } from '../transaction/transaction.js'

/** A stopped try waits for its effects for as long as its timeout, within these bounds. */
const MIN_EFFECT_WAIT_MS = 5000
const MAX_EFFECT_WAIT_MS = 60_000

export interface TryRecordsNeeds {
  readonly clock: Pick<Clock, 'sleep' | 'time'>
  readonly closing: Closing
  readonly logger: Logger
  readonly commits: Pick<Batcher<Commit, Verdict>, 'get'>
  readonly routes: Pick<Routes, 'find'>
  readonly claimer: {
    survey(): void
    queued(job: Job, delayMs: number): void
    limitEased(keyword: string): void
    ended(job: Job): void
  }
  readonly resultWaiters: {
    originOf(id: string): Transaction | undefined
    ended(ending: { id: string; keyword: string; steps: number; status: 'failed'; outcome: string }): void
    postponed(id: string, keyword: string, steps: number, delayMs: number): void
    refresh(id: string): void
  }
  readonly onceEffects: { untilSettled(root: Transaction): Promise<unknown> | undefined }
}

/** Stores what becomes of the claims that do not commit, and then tells all who wait. */
export class TryRecords {
  constructor(private readonly needs: TryRecordsNeeds) {}

  /**
   * Keeps trying while the store is down. If the executive closes first, the job counts as caught in a crash.
   * `onStored` comes before anyone is told.
   */
  async record(job: Job, change: JobChange, transaction?: Transaction, onStored?: () => void): Promise<void> {
    const { commits, clock, closing, claimer, resultWaiters, onceEffects } = this.needs
    const effects = transaction && change.to !== 'failed' ? onceEffects.untilSettled(transaction) : undefined
    if (transaction && effects) await this.outwait(effects, transaction.timeoutMs)
    const commit = (): Promise<Verdict | undefined> => commits.get({ change }).catch(() => undefined)
    let verdict = await commit()
    for (let failures = 1; !verdict && !closing.isStopping; failures++)
      verdict = await clock.sleep(storeBackoffMs(failures)).then(commit)
    onStored?.()
    if (verdict === 'committed') this.tell(job, change)
    else {
      resultWaiters.refresh(job.id)
      claimer.survey()
    }
  }

  report({ id, keyword }: Pick<Job, 'id' | 'keyword'>, outcome: string): void {
    const err = restoreError(outcome)
    writeLog(this.needs.logger, 'warn', { keyword, id, err }, `a job has failed: ${messageOf(err)}`)
  }

  private tell(job: Job, change: JobChange): void {
    const { claimer, resultWaiters, routes } = this.needs
    const { id, keyword, steps } = job
    claimer.limitEased(keyword)
    if (change.to === 'failed') {
      if (!resultWaiters.originOf(id)) this.report(job, change.outcome)
      resultWaiters.ended({ id, keyword, steps, status: 'failed', outcome: change.outcome })
      claimer.ended(job)
      if (routes.find(FAILED_SERVICE)) claimer.survey()
      return
    }
    const delayMs = 'delayMs' in change ? change.delayMs : 0
    if (job.crashes >= SUSPECT_AFTER_CRASHES) claimer.survey()
    claimer.queued(job, delayMs)
    resultWaiters.postponed(id, keyword, steps, delayMs)
  }

  /** The next try may be on another node, and must find the value of an effect that a stopped handler had begun. */
  private async outwait(effects: Promise<unknown>, timeoutMs: number): Promise<void> {
    const late = gate()
    const timer = this.needs.clock.time.after(
      Math.min(Math.max(timeoutMs, MIN_EFFECT_WAIT_MS), MAX_EFFECT_WAIT_MS),
      late.resolve,
    )
    await Promise.race([effects, late.promise])
    timer.cancel()
  }
}
