import { TposError } from '@tpos/protocol'
import { type JobChange, storeError } from '@tpos/store'
import { retryDelayMs } from '../host/backoff.js'
import type { JobTransaction } from './job-transaction.js'

/** These codes say nothing about the job, so they cost the job no try. */
const NOT_ITS_FAULT = ['CLOSED', 'STORE_FAILED', 'STORE_LOCKED', 'IN_DOUBT', 'LOAD_FAILED', 'UNAVAILABLE']
/** After these codes, another try would end the same way. */
const FINAL = ['ABORTED', 'INVALID_INPUT']

/** What becomes of a job whose try has not committed. `jitter` gives a fraction. */
export function changeAfter(transaction: JobTransaction, error: unknown, jitter: () => number): JobChange {
  const { id, lease, tries } = transaction.job
  const { postponedMs, retries, keyword } = transaction
  const code = error instanceof TposError ? error.code : ''
  if (postponedMs !== undefined) return { id, lease, to: 'postponed', delayMs: postponedMs }
  if (transaction.hasThrown || !NOT_ITS_FAULT.includes(code)) {
    const outcome = storeError(error)
    const isFinal = FINAL.includes(code) || transaction.hasBadResult
    const isRetried = tries < retries && !isFinal && !transaction.whyOnce && !transaction.isMarked
    return isRetried
      ? { id, lease, to: 'retry', outcome, delayMs: retryDelayMs(keyword.backoff, tries + 1, jitter()) }
      : { id, lease, to: 'failed', outcome }
  }
  if (!transaction.isMarked && !transaction.chain?.once) return { id, lease, to: 'released' }
  const text = `${transaction.name} was stopped, and is not run again, as ${transaction.whyOnce ?? 'a handler with `rerun: false` had started'}. It may have partly run.`
  return { id, lease, to: 'failed', outcome: storeError(new TposError('INTERRUPTED', text, { cause: error })) }
}
