import { badConfig, parseDuration, show } from '@tpos/protocol'
import { findKeyword } from './plan.js'
import type { KeywordResult, Result, Spread } from './tally.js'
import type { Workload } from './workload.js'

export interface Goal {
  readonly text: string
  readonly figure: keyof Spread
  readonly measure: 'wait' | 'latency'
  readonly keyword: string | undefined
  readonly limitMs: number
}

const GOAL =
  /^(mean|median|p50|p90|p95|p99|max)(?: (wait|latency))?(?: (?:of|for) (.+?))?(?: (wait|latency))? ?(?:under|below|<=?) ?(.+)$/i

export function readGoal(text: string, workload: Workload): Goal {
  const [, figure = '', before, keyword, after, limit] = GOAL.exec(String(text).trim().replace(/\s+/g, ' ')) ?? []
  const limitMs = parseDuration(limit)
  if (!(limitMs > 0)) {
    throw badConfig(
      `the goal ${show(text)} must read like "p99 of TRANSFER under 20 ms" or "mean latency under 1s". The figures are mean, p50, p90, p95, p99 and max.`,
    )
  }
  const measure = (before ?? after ?? 'wait').toLowerCase() as Goal['measure']
  const name = keyword && findKeyword(workload, keyword)
  const which = figure.toLowerCase().replace('median', 'p50') as keyof Spread
  return { text: `${which} ${measure}${name ? ` of ${name}` : ''}`, figure: which, measure, keyword: name, limitMs }
}

/** The part of a result that a goal is about. There is none if no job had the goal's keyword. */
export function subjectOf({ keyword }: Goal, result: Result): KeywordResult | undefined {
  if (keyword === undefined) return result
  return Object.hasOwn(result.keywords, keyword) ? result.keywords[keyword] : undefined
}

export interface Verdict {
  policy: string
  goal: string
  limitMs: number
  /** `null` if no such job completed. */
  reachedMs: number | null
  isMet: boolean
}

/** Each goal under each policy. A goal that nothing was measured for is missed. */
export function judge(goals: readonly Goal[], results: readonly Result[]): Verdict[] {
  return results.flatMap((result) =>
    goals.map((goal) => {
      const { text, limitMs, measure, figure } = goal
      const subject = subjectOf(goal, result)
      const reachedMs = subject?.completed ? subject[measure][figure] : null
      return { policy: result.policy, goal: text, limitMs, reachedMs, isMet: reachedMs !== null && reachedMs < limitMs }
    }),
  )
}
