import { Plan, type Trial, type Workload } from '@tpos/lab'
import { checks } from '@tpos/protocol'

const SAMPLE = 10_000
const JOBS_PER_REPORT = 4096

export interface Extent {
  /** An estimate, if the jobs are made as they are read. */
  readonly jobs: number
  /** The workload's own time at which a run's arrivals stop. */
  readonly endMs: number
}

/** How large each run of a study is. */
export function extentOf(workload: Workload, trial: Trial): Extent {
  const plan = new Plan(workload, trial)
  const { spanMs } = workload
  let lastMs = 0
  for (let job = plan.next(); job; job = plan.next()) {
    lastMs = job.at
    if (spanMs === undefined || plan.jobs < SAMPLE || lastMs === 0) continue
    const endMs = Math.min(spanMs, (checks.timeout.read(trial.duration) ?? Infinity) * (trial.speed ?? 1))
    return { jobs: (plan.jobs * endMs) / lastMs, endMs }
  }
  return { jobs: plan.jobs, endMs: lastMs }
}

/** The same workload, which now and then tells how far a run has read. */
export function watched(workload: Workload, onReached: (atMs: number) => void): Workload {
  return {
    ...workload,
    jobs(seed) {
      const next = workload.jobs(seed)
      let read = 0
      return () => {
        const job = next()
        if (job && ++read % JOBS_PER_REPORT === 0) onReached(job.at)
        return job
      }
    },
  }
}
