import type { Ids } from '@tpos/link'
import {
  type CheckedSubmitOptions,
  checkSubmitOptions,
  type JobSpans,
  newJob,
  type Principal,
  StoredJobs,
  type StoredJobsNeeds,
  type Submissions,
  type SubmitOptions,
} from '@tpos/queue'
import type { Commit, NewJob, Store } from '@tpos/store'
import type { Loop } from '../host/loop.js'
import { encodeSent } from '../transaction/call.js'
import type { CheckedCallOptions } from '../transaction/call-options.js'
import { overloaded } from '../transaction/refusals.js'
import type { Authorize, Route, Routes } from '../transaction/route.js'
import { jobOfRequest } from '../transaction/stored-job.js'
import type { ClaimedJobs } from './claimed-jobs.js'
import type { Claimer } from './claimer.js'

type Submit = (spans: JobSpans | undefined) => Promise<{ id: string }>
type Checked = CheckedSubmitOptions & Principal & Pick<CheckedCallOptions, 'trace' | 'numbered'>

export interface JobVerbsNeeds extends StoredJobsNeeds {
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly ids: Pick<Ids, 'job' | 'date'>
  readonly store: StoredJobsNeeds['store'] & Pick<Store, 'cluster'>
  readonly routes: Pick<Routes, 'known'>
  readonly authorize: Authorize
  readonly submissions: Pick<Submissions, 'hasRoom' | 'store' | 'storeWith' | 'outstanding'>
  readonly claimer: Pick<Claimer, 'isIdleFor' | 'submitted'>
  readonly claimedJobs: Pick<ClaimedJobs, 'admit'>
  readonly observer: {
    queued(job: NewJob): void
    submitting(
      keyword: string,
      caller: Pick<CheckedCallOptions, 'trace' | 'numbered'>,
      submit: Submit,
    ): ReturnType<Submit>
  }
}

/** The embedding program's verbs for jobs. */
export class JobVerbs extends StoredJobs<JobVerbsNeeds> {
  hasRoom(bytes: number): boolean {
    return this.needs.submissions.hasRoom(bytes)
  }

  async submit(keyword: string, input: unknown, options: SubmitOptions = {}): Promise<{ id: string }> {
    const { routes, authorize } = this.open()
    const route = routes.known(keyword)
    const checked = checkSubmitOptions(options)
    authorize(route, checked, 'program')
    return this.queue(route, input, checked)
  }

  /** For a caller whose authority has been checked. */
  queue(route: Route, input: unknown, checked: Checked): Promise<{ id: string }> {
    return this.needs.observer.submitting(route.fullName, checked, (spans) => this.store(route, input, checked, spans))
  }

  private async store(
    route: Route,
    input: unknown,
    checked: Checked,
    spans: JobSpans | undefined,
  ): Promise<{ id: string }> {
    const { store, ids, loop, submissions, claimer, claimedJobs } = this.open()
    const terms = spans ? { ...checked, ...spans } : checked
    const job = newJob(route, encodeSent(route, input, checked.context), terms, ids)
    const { id } = job
    if (checked.client) {
      await submissions.storeWith(checked.client, job)
      return { id }
    }
    const bytes = Math.min(job.input.length + job.terms.length, route.maxInput)
    if (!submissions.hasRoom(bytes)) throw overloaded(`${route.fullName} was refused`)
    const { numbered } = checked
    // An idle node saves the trip to the database that claiming the job would take.
    const isPlain =
      job.key === undefined && job.delayMs === 0 && job.debounce === undefined && !route.limits && !numbered
    const lease = store.cluster && isPlain && submissions.outstanding.count === 0 && claimer.isIdleFor(job) ? 1 : 0
    const unit: Commit = numbered
      ? { submits: [job, jobOfRequest(numbered, job, JSON.stringify({ id }))], forgets: numbered.forgets }
      : { submits: [lease ? { ...job, lease } : job] }
    try {
      await submissions.store(job, unit, bytes)
      this.needs.observer.queued(job)
      if (lease) claimedJobs.admit({ ...job, lease, tries: 0, crashes: 0 })
      else claimer.submitted(job)
      return { id }
    } finally {
      loop.advanceSoon()
    }
  }

  idle(): Promise<void> {
    return this.needs.submissions.outstanding.finished()
  }
}
