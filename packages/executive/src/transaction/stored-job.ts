// The rows that transactions leave in the store's table of jobs.

import type { Ids } from '@tpos/link'
import { toText } from '@tpos/protocol'
import { ownGroupOf, type Terms, writeTerms } from '@tpos/queue'
import type { NewJob, Step } from '@tpos/store'
import type { Numbered } from './call-options.js'
import type { Route } from './route.js'
import type { NextStep, Transaction } from './transaction.js'

export function stepOf(route: Route, { priority, capped }: Pick<Terms, 'priority' | 'capped'>, state: string): Step {
  const own = route.scheduled.priority
  return {
    keyword: route.fullName,
    priority: capped ? Math.min(own, priority ?? own) : (priority ?? own),
    input: '',
    state,
  }
}

/** What a call leaves in the store at its first commit: its next step, or else its result. */
export function jobOfCall(
  { keyed, options, context, keyword, trace }: Transaction,
  next: NextStep | undefined,
  joins: readonly string[] | undefined,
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
      {
        priority,
        timeout,
        terminal: dialog?.terminal,
        holdsTurn: dialog && numbered && true,
        context: toText(context),
        ...trace,
      },
      options,
    ),
    delayMs: next.delayMs,
    group: ownGroupOf(options),
    joins,
  }
}

/**
 * What a terminal's request leaves beside a job that is stored under a key. The key may be free again while the
 * request can still be resent. With no `result`, the row says only that the first step of a sequence has committed.
 */
export function jobOfRequest(
  { id }: Pick<Numbered, 'id'>,
  { keyword, user }: Pick<NewJob, 'keyword' | 'user'>,
  result: string | undefined,
): NewJob {
  const steps = result === undefined ? 0 : 1
  const blank = { priority: 0, input: '', state: '', terms: '', key: undefined, fingerprint: '', delayMs: 0 }
  return { ...blank, id, keyword, user, steps, result: result ?? '' }
}
