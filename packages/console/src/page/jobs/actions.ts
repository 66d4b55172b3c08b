import type { JobSummary } from '../../job-views.js'
import type { Master } from '../../master.js'
import type { Act } from '../panel.js'

/** What can be done to a job as it stands, by the label of its button. */
export function actionsFor(
  master: Master,
  act: Act,
  { id, keyword, status }: Pick<JobSummary, 'id' | 'keyword' | 'status'>,
): Record<string, () => void> {
  if (status === 'done' || status === 'cancelled') return {}
  const Cancel = (): void =>
    act(`Cancel ${id}`, () => master.cancel(id), `Cancel the job ${id} of ${keyword} for good?`)
  return status === 'failed' ? { Retry: () => act(`Retry ${id}`, () => master.retry(id)), Cancel } : { Cancel }
}
