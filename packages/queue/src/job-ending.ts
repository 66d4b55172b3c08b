// How a stored job has ended, and the errors that its waiters get.
import { messageOf, show, TposError } from '@tpos/protocol'
import { type JobRecord, restoreError } from '@tpos/store'

/** How a job ended, as it is stored. */
export type Ending = Pick<JobRecord, 'id' | 'keyword' | 'status' | 'outcome' | 'steps'>

export const hasEnded = ({ status }: Ending): boolean =>
  status === 'done' || status === 'failed' || status === 'cancelled'

export function notFound(id: string): TposError {
  return new TposError(
    'NOT_FOUND',
    `the store has nothing with the id ${show(id)}: it never committed, or its retention has passed.`,
  )
}

export function jobCancelled(keyword: string): TposError {
  return new TposError('CANCELLED', `${keyword} was cancelled.`)
}

/** The error of a job that has failed or been cancelled. */
export function errorOf({ id, keyword, status, outcome, steps }: Ending): Error {
  const error = status === 'cancelled' ? jobCancelled(keyword) : restoreError(outcome)
  return withSteps(steps > 0 && !('id' in error) ? Object.assign(error, { id }) : error, steps)
}

export function withSteps(error: Error, committedSteps: number): Error {
  return committedSteps > 0 ? Object.assign(error, { committedSteps }) : error
}

export function leftBehind(): TposError {
  return new TposError(
    'CLOSED',
    "the executive closed before the job ended. It goes on at the next start: give `result` this error's `id`.",
  )
}

export function stranded(keyword: string): TposError {
  return new TposError(
    'UNAVAILABLE',
    `a reload has removed ${show(keyword)}, the call's next step. The sequence goes on when the keyword is back: give \`result\` this error's \`id\`.`,
  )
}

/** `STORE_FAILED` would say that the job did not commit, and nobody knows whether the job did. */
export function unknownOutcome(cause: unknown): TposError {
  const { code } = cause as TposError
  if (code !== 'STORE_FAILED') return new TposError(code, messageOf(cause))
  return new TposError('IN_DOUBT', `the outcome cannot be read just now: ${messageOf(cause)}`, { cause })
}
