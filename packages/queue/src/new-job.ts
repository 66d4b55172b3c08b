// Makes the row that a submission leaves in the store.
import type { Ids, SubmitTerms } from '@tpos/link'
import { badConfig, type Encoded, toText } from '@tpos/protocol'
import type { NewJob } from '@tpos/store'
import { debounceOf, keyOf } from './key.js'
import { ownGroupOf, type Principal } from './principal.js'
import { type Terms, writeTerms } from './terms.js'

/** What a submission needs to know of its keyword. */
export interface Target {
  readonly fullName: string
  readonly rerun: boolean
  readonly maxInput: number
  readonly scheduled: { readonly priority: number }
}

export type JobTerms = SubmitTerms & Principal & Pick<Terms, 'traceparent' | 'tracestate' | 'sender' | 'unchecked'>

export function newJob(
  target: Target,
  sent: { readonly input: Encoded; readonly context: Encoded },
  options: JobTerms,
  ids: Pick<Ids, 'job' | 'date'>,
): NewJob {
  const {
    user,
    key,
    priority,
    delay = 0,
    at,
    retries,
    timeout,
    debounce,
    traceparent,
    tracestate,
    sender,
    unchecked,
  } = options
  if (retries && !target.rerun)
    throw badConfig(`${target.fullName} has \`rerun: false\`, so its jobs cannot have \`retries\`.`)
  const input = toText(sent.input)
  const keyed = key === undefined ? undefined : keyOf(target, user, key, input)
  const job: { -readonly [Field in keyof NewJob]: NewJob[Field] } = {
    id: keyed?.id ?? ids.job(),
    keyword: target.fullName,
    priority: priority ?? target.scheduled.priority,
    input,
    state: '',
    user,
    key,
    fingerprint: keyed?.fingerprint,
    terms: writeTerms(
      { priority, timeout, retries, context: toText(sent.context), traceparent, tracestate, sender, unchecked },
      options,
    ),
    steps: 0,
    delayMs: at === undefined ? delay : Math.max(0, at - ids.date()),
  }
  // Each property is paid for on the way to the store's thread, so a job gets only those that it needs.
  const group = ownGroupOf(options)
  if (group !== undefined) job.group = group
  if (at !== undefined && job.delayMs > 0) job.at = at
  if (debounce !== undefined) job.debounce = debounceOf(target, user, debounce)
  if (unchecked) job.unlisted = priority === undefined ? 'priority' : 'spelling'
  return job
}
