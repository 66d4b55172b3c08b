import { borrow, decode, toText } from '@tpos/protocol'
import type { Principal } from './principal.js'

/** What a caller asked for, which holds for every try and step. `context` is in its stored form. */
export interface Terms {
  readonly priority?: number | undefined
  readonly timeout?: number | undefined
  readonly retries?: number | undefined
  readonly context?: string | undefined
  /** Left out for a user who has none. With no user either, the job is the embedding program's own. */
  readonly roles?: readonly string[] | undefined
  /** Set for a step of a conversation. */
  readonly terminal?: string | undefined
  /** The conversation's row names this job. Jobs that an earlier format stored have no such row. */
  readonly holdsTurn?: true | undefined
  readonly capped?: true | undefined
  readonly terminalName?: string | undefined
  /** The parent of the job's span. */
  readonly traceparent?: string | undefined
  readonly tracestate?: string | undefined
  /** The span of the submission, as a `traceparent`. */
  readonly sender?: string | undefined
  /** A producer queued the job without knowing its keyword, so the executive has yet to check the roles and the input's size. */
  readonly unchecked?: true | undefined
}

export function writeTerms(terms: Terms, { user, roles, capped, terminalName }: Principal): string {
  const hasCeiling = terms.priority !== undefined || terms.timeout !== undefined
  const ofCaller = {
    terminalName,
    capped: hasCeiling ? capped : undefined,
    roles: user !== undefined && !roles?.length ? undefined : roles,
  }
  // Most jobs have no terms, and then nothing is copied.
  if (isBlank(terms) && isBlank(ofCaller)) return ''
  const given = Object.entries({ ...terms, ...ofCaller }).filter(([, value]) => isGiven(value))
  return given.length === 0 ? '' : toText(borrow(Object.fromEntries(given), 'terms', Infinity))
}

const isGiven = (value: unknown): boolean => value !== undefined && value !== ''

function isBlank(terms: Terms): boolean {
  for (const name in terms) if (isGiven(terms[name as keyof Terms])) return false
  return true
}

export function readTerms(text: string): Terms {
  return decode(text) ?? {}
}
