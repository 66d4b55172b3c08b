import type { JobsOptions } from '@tpos/executive'
import type { JobSummary } from './job-views.js'
import type { Master } from './master.js'

/** A page of jobs, and the `after` of the next page if there is one. Large inputs can make a page short that is not the last. */
export async function pageOfJobs(
  master: Pick<Master, 'jobs'>,
  options: JobsOptions,
): Promise<{ jobs: JobSummary[]; next: string | undefined }> {
  const jobs = await master.jobs(options)
  const after = jobs.at(-1)?.id
  // The last job may have been deleted since it was listed. Its page is still worth showing.
  const beyond = after === undefined ? [] : await master.jobs({ ...options, after, limit: 1 }).catch(() => jobs)
  return { jobs, next: beyond.length > 0 ? after : undefined }
}
