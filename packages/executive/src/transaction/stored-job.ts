// The rows that transactions leave in the store's table of jobs.

import type { Ids, SubmitTerms } from '@tpos/link'
import { borrow, decode, toText } from '@tpos/protocol'
import type { Principal } from '@tpos/queue'
import { keyOf } from '@tpos/queue'
import type { NewJob, Step } from '@tpos/store'
import type { Sent } from './call.js'
import type { Numbered } from './call-options.js'
import type { Route } from './route.js'
import type { NextStep, Transaction } from './transaction.js'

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
  /** The span that queued the job. */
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
  ids: Pick<Ids, 'job'>,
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
export function jobOfCall(
  { keyed, options, context, keyword, traceparent }: Transaction,
  next: NextStep | undefined,
  result: string,
  ids: Pick<Ids, 'job'>,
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
      { priority, timeout, terminal: dialog?.terminal, context: toText(context), traceparent },
      options,
    ),
    delayMs: next.delayMs,
  }
}

/**
 * What a terminal's request leaves beside a job that is stored under a key. The key may be free again while the
 * request can still be resent. With no `result`, the row says only that the first step of a sequence has committed.
 */
export function jobOfRequest({ id }: Numbered, { keyword, user }: NewJob, result: string | undefined): NewJob {
  const steps = result === undefined ? 0 : 1
  const blank = { priority: 0, input: '', state: '', terms: '', key: undefined, fingerprint: '', delayMs: 0 }
  return { ...blank, id, keyword, user, steps, result: result ?? '' }
}
