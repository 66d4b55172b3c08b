import { type Api, findApi, type Ids } from '@tpos/link'
import { activeTraceContext, borrow, show, TposError, tooLarge, toText, utf8Length } from '@tpos/protocol'
import { checkSubmitOptions, type SubmitOptions } from '../job-options.js'
import { newJob } from '../new-job.js'
import { lacksRole } from '../principal.js'
import { StoredJobs, type StoredJobsNeeds } from '../stored-jobs.js'
import type { Submissions } from '../submissions.js'
import { inSubmitSpan, type JobSpans } from '../submit-span.js'
import { type KeywordList, MAX_INPUT_BYTES } from './keyword-list.js'

export interface ProducerJobsNeeds extends StoredJobsNeeds {
  readonly ids: Pick<Ids, 'job' | 'date'>
  readonly keywords: Pick<KeywordList, 'find'>
  readonly submissions: Pick<Submissions, 'hasRoom' | 'store' | 'storeWith'>
  /** Lets `close` wait for a submission. */
  readonly track: <T>(work: Promise<T>) => Promise<T>
}

/** A producer's verbs for jobs. */
export class ProducerJobs extends StoredJobs<ProducerJobsNeeds> {
  private readonly api: Api | undefined = findApi()

  submit(keyword: string, input: unknown, options: SubmitOptions = {}): Promise<{ id: string }> {
    const { api } = this
    const queue = (spans: JobSpans | undefined): Promise<{ id: string }> => this.queue(keyword, input, options, spans)
    // A bundle has no API to make a span with, and can still name the active one.
    return this.needs.track(
      api ? inSubmitSpan(api, api.context.active(), String(keyword), queue) : queue(activeTraceContext()),
    )
  }

  private async queue(
    keyword: string,
    value: unknown,
    options: SubmitOptions,
    spans: JobSpans | undefined,
  ): Promise<{ id: string }> {
    const { ids, keywords, submissions } = this.open()
    const checked = checkSubmitOptions(options)
    // Before the first wait, since the caller may go on to change its values.
    const input = toText(borrow(value, 'input', MAX_INPUT_BYTES))
    const context = toText(borrow(checked.context, 'context', MAX_INPUT_BYTES))
    const target = await keywords.find(keyword)
    const bytes = utf8Length(input) + utf8Length(context)
    if (bytes > target.maxInput) throw tooLarge('input', target.maxInput)
    if (lacksRole(target.roles, checked))
      throw new TposError(
        'FORBIDDEN',
        `${target.fullName} was refused${checked.user ? ` to ${show(checked.user)}` : ''}: the caller has none of its roles.`,
      )
    const job = newJob(
      target,
      { input, context },
      { ...checked, ...spans, unchecked: target.isListed ? undefined : true },
      ids,
    )
    if (checked.client) await submissions.storeWith(checked.client, job)
    else if (submissions.hasRoom(bytes)) await submissions.store(job, { submits: [job] }, bytes)
    else
      throw new TposError(
        'OVERLOADED',
        `${target.fullName} was refused: the producer is full. Await some of the earlier submissions.`,
      )
    return { id: job.id }
  }
}
