import type { SubmitTerms } from '@tpos/link'
import { borrow, decode, type Encoded, toText } from '@tpos/protocol'
import { type Commit, type NewJob, ONLY_RUN_RANK, type Step } from '@tpos/store'
import type { Principal } from '../admission/authority.js'
import { keyOf } from '../admission/keys.js'
import type { Ids } from '../host/ids.js'
import type { Chain } from '../units/chain.js'
import type { Numbered, Sent } from './call.js'
import type { Route, Transaction } from './transaction.js'

/** What a caller asked for, which holds for every try and step. `context` is in its stored form. */
export interface Terms {
  readonly priority?: number | undefined
  readonly timeout?: number | undefined
  readonly context?: string | undefined
  /** Left out for a user who has none. With no user either, the job is the embedding program's own. */
  readonly roles?: readonly string[] | undefined
  /** Set for a step of a conversation. */
  readonly terminal?: string | undefined
  readonly capped?: true | undefined
  /** The span that queued it. */
  readonly traceparent?: string | undefined
}

function writeTerms(terms: Terms, { user, roles, capped }: Principal): string {
  const hasCeiling = terms.priority !== undefined || terms.timeout !== undefined
  const given = Object.entries({
    ...terms,
    capped: hasCeiling ? capped : undefined,
    roles: user !== undefined && !roles?.length ? undefined : roles,
  }).filter(([, value]) => value !== undefined && value !== '')
  return given.length === 0 ? '' : toText(borrow(Object.fromEntries(given), 'terms', Infinity))
}

export function readTerms(text: string): Terms {
  return decode(text) ?? {}
}

export function stepOf(route: Route, { priority, capped }: Pick<Terms, 'priority' | 'capped'>, state: string): Step {
  const own = route.scheduled.priority
  return {
    keyword: route.fullName,
    priority: capped ? Math.min(own, priority ?? own) : (priority ?? own),
    input: '',
    state,
  }
}

export function newJob(
  route: Route,
  sent: Sent,
  options: SubmitTerms & Principal & Pick<Terms, 'traceparent'>,
  ids: Ids,
): NewJob {
  const { user, key, priority, delay = 0, traceparent } = options
  const input = toText(sent.input)
  const keyed = key === undefined ? undefined : keyOf(route, user, key, input)
  return {
    id: keyed?.id ?? ids.job(),
    keyword: route.fullName,
    priority: priority ?? route.scheduled.priority,
    input,
    state: '',
    user,
    key,
    fingerprint: keyed?.fingerprint,
    terms: writeTerms({ priority, context: toText(sent.context), traceparent }, options),
    steps: 0,
    delayMs: delay,
  }
}

/** What a call leaves in the store at its first commit: its next step, or else its result. */
function jobOfCall(
  { keyed, options, context, keyword, spans }: Transaction,
  next: Chain['next'],
  result: string,
  ids: Ids,
): NewJob {
  const { user, key, priority, timeout, numbered, dialog } = options
  const common = {
    id: keyed?.id ?? numbered?.id ?? ids.job(),
    user,
    key,
    fingerprint: keyed?.fingerprint ?? (numbered && ''),
    steps: 1,
  }
  if (!next) return { ...common, ...stepOf(keyword, options, ''), terms: '', delayMs: 0, result }
  return {
    ...common,
    ...next.step,
    terms: writeTerms(
      { priority, timeout, terminal: dialog?.terminal, context: toText(context), traceparent: spans?.traceparent },
      options,
    ),
    delayMs: next.delayMs,
  }
}

/**
 * What a terminal's request leaves beside a job that is stored under a key. The key may be free again while the
 * request can still be resent. With no `result`, it says only that the first step of a sequence has committed.
 */
export function jobOfRequest({ id }: Numbered, { keyword, user }: NewJob, result: string | undefined): NewJob {
  const steps = result === undefined ? 0 : 1
  const blank = { priority: 0, input: '', state: '', terms: '', key: undefined, fingerprint: '', delayMs: 0 }
  return { ...blank, id, keyword, user, steps, result: result ?? '' }
}

/** A unit whose handlers have all returned, as the store takes it. */
export function commitOf(chain: Chain, ids: Ids): Commit {
  const { root, records, submits, next, dialog, letters } = chain
  const { job, keyed, options } = root
  const isRecorded = Boolean(job || keyed || options.numbered)
  const result = isRecorded ? toText(chain.result as Encoded) : ''
  const commit: { -readonly [K in keyof Commit]: Commit[K] } = {}
  // Only what it has, since each property is paid for on the way to the store's thread.
  if (records.hasRead || records.hasWritten) commit.sealed = records.text
  if (job)
    commit.change = {
      id: job.id,
      lease: job.lease,
      ...(next ? { to: 'next', ...next } : { to: 'done', outcome: result }),
    }
  else if (isRecorded || next) commit.begins = jobOfCall(root, next, result, ids)
  if (options.numbered?.forgets) commit.forgets = options.numbered.forgets
  if (submits) commit.submits = submits
  if (commit.begins?.key !== undefined && options.numbered)
    commit.submits = [...(submits ?? []), jobOfRequest(options.numbered, commit.begins, commit.begins.result)]
  if (dialog) commit.dialog = dialog
  if (letters) commit.letters = letters
  const rank = chain.sql && root.whyOnce ? ONLY_RUN_RANK : root.trials?.rank
  if (rank !== undefined) commit.rank = rank
  return commit
}
