import { type Outstanding, show } from '@tpos/protocol'
import { Batcher, type Job, type JobRecord, type RateLog, type Start } from '@tpos/store'
import { describeLimit } from '../transaction/keyword-limits.js'
import type { Routes } from '../transaction/route.js'
import type { Claimer } from './claimer.js'

export interface JobLimitsNeeds {
  readonly store: RateLog
  readonly routes: Pick<Routes, 'find'>
  readonly claimer: Pick<Claimer, 'limitEased'>
  readonly claimedJobs: { readonly outstanding: Outstanding }
}

/** Tells the store when jobs under a rate have started, and asks the store why a job is held back. */
export class JobLimits {
  private readonly starts: Batcher<Start, undefined>

  constructor(private readonly needs: JobLimitsNeeds) {
    this.starts = new Batcher(
      (starts) => needs.store.noteStarts(starts).then(() => starts.map(() => undefined)),
      undefined,
      1,
    )
  }

  /** Due once for each claim: when the handler has started, or when the job leaves without having started. */
  report({ id, lease, keyword }: Job, hasStarted: boolean): void {
    const { routes, claimer, claimedJobs } = this.needs
    if (!routes.find(keyword)?.limits?.some(({ rate }) => rate)) return
    // If the store misses the news, it counts the start when the job ends.
    const told = this.starts.get({ id, lease, hasStarted }).catch(() => {})
    void claimedJobs.outstanding.track(told.then(() => claimer.limitEased(keyword)))
  }

  async whyWaits(job: JobRecord): Promise<string | undefined> {
    const limits = this.needs.routes.find(job.keyword)?.limits
    const [hindrance] = limits ? await this.needs.store.hindrances([job.id], limits) : []
    const limit = limits?.find(({ name }) => name === hindrance?.limit)
    if (!hindrance || !limit) return undefined
    if (hindrance.kind === 'order')
      return `It is behind the job ${show(hindrance.behind)} of its group, since their limit keeps order.`
    return describeLimit(limit, hindrance.kind, limit.perGroup ? (job.group ?? (job.user || undefined)) : undefined)
  }
}
