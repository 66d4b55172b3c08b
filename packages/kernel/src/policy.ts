import { badConfig, checkOptions, checks, messageOf, show } from '@tpos/protocol'
import { ageing, easy, edf, sjf } from './policies/index.js'

export const DEFAULT_PRIORITY = 50
export const DEFAULT_BYPASS = 8

/** What a policy may know about an arriving transaction. Times are milliseconds on the scheduler's clock. */
export interface Waiter {
  readonly id: number
  /** `estimateMs` is a running mean of the keyword's CPU time. */
  readonly keyword: { readonly name: string; readonly bypass: number; readonly estimateMs: number }
  readonly user: string | undefined
  readonly priority: number
  /** The core that a copy of its processor needs. */
  readonly size: number
  readonly arrivedAt: number
  readonly deadline: number | undefined
  /** How long it should hold its seat: its own estimate if it came with one, and otherwise its keyword's running mean. */
  readonly estimateMs: number
}

/** How core stands while someone waits for it. */
export interface Outlook {
  readonly now: number
  /** The first in the core queue. */
  readonly first: Waiter
  readonly free: number
  /** Those that can ever be swapped, by when their work should have ended. For an idle or overdue one that is `now`. */
  readonly copies: readonly { readonly size: number; readonly endsAt: number }[]
}

/**
 * Orders the queues. The allocator's rules and their guarantees then apply to that order.
 * A policy holds no state, so one object can serve many schedulers.
 *
 * @example
 * const shortestFirst: Policy = { name: 'shortest-first', rank: (waiter) => waiter.keyword.estimateMs }
 */
export interface Policy {
  readonly name: string
  /** Asked on arrival, and if its keyword is changed. A lower rank is more urgent; equals go in order of arrival. Default: by priority. */
  rank?(waiter: Waiter): number
  /** Asked on arrival, and if its keyword is changed: times it may be overtaken while it waits for core, besides what `tenure` lets pass. Default: its keyword's count. */
  bypass?(waiter: Waiter): number
  /** Asked whenever a waiter could have a new copy, or a seat in one that can be swapped, ahead of the first demand for core. Default: yes, as far as counts allow. */
  mayPass?(waiter: Waiter, outlook: Outlook): boolean
  /** Users take turns within a priority. */
  readonly takeTurns?: boolean
  /** At most once in `every` grants or dispatches, the longest waiter moves to the front if it has waited `afterMs`. */
  readonly promote?: { readonly every: number; readonly afterMs: number }
  /**
   * For this many times its load time, and at most 2 s, a newly loaded processor's work passes equally urgent work that
   * needs core, and takes nothing from its bypass count. For as long after each use, its last copy is not swapped to
   * give less urgent work one more. Neither holds against a bypass count of 0.
   */
  readonly tenure?: number
}

/** The 1977 rules exactly: priority, then arrival, with bypass counts. */
export const tpos: Policy = Object.freeze({ name: 'tpos' })

/** The default: `tpos`, reordered so that no user, priority or processor can shut another out. */
export const fair: Policy = Object.freeze({
  name: 'fair',
  takeTurns: true,
  promote: Object.freeze({ every: 16, afterMs: 1000 }),
  tenure: 8,
})

/** Priority, then arrival; nobody is overtaken, but for a seat in a resident copy. */
export const strict: Policy = Object.freeze({ name: 'strict', bypass: (): number => 0 })

/** Arrival alone; nobody is overtaken, but for a seat in a resident copy. */
export const fifo: Policy = Object.freeze({ name: 'fifo', rank: (): number => 0, bypass: (): number => 0 })

export type PolicyName = 'fair' | 'tpos' | 'strict' | 'fifo' | 'ageing' | 'edf' | 'sjf' | 'easy'

const BUILT_IN = [fair, tpos, strict, fifo, ageing, edf, sjf, easy]

export const POLICY_NAMES = BUILT_IN.map(({ name }) => name) as readonly PolicyName[]

const notNegative = checks.when<number>('a number of at least 0', (value) => typeof value === 'number' && value >= 0)
const PROMOTE = { every: checks.integer(1), afterMs: notNegative }
const POLICY = {
  name: checks.name,
  rank: checks.function(),
  bypass: checks.function(),
  mayPass: checks.function(),
  takeTurns: checks.boolean,
  promote: checks.object,
  tenure: notNegative,
}

export function resolvePolicy(policy: Policy | PolicyName): Policy {
  if (typeof policy !== 'object' || policy === null) {
    const found = BUILT_IN.find(({ name }) => name === policy)
    if (found) return found
    throw badConfig(`there is no policy ${show(policy)}. Use ${POLICY_NAMES.join(', ')}, or one of your own.`)
  }
  // A class may keep fields of its own, so only a plain object has unknown ones refused.
  const isPlain = Object.getPrototypeOf(policy) === Object.prototype
  const members = isPlain
    ? policy
    : Object.fromEntries(Object.keys(POLICY).map((key) => [key, Reflect.get(policy, key)]))
  const { name, promote } = checkOptions(members, POLICY, 'the policy')
  if (!name) throw badConfig('the policy needs a `name`.')
  if (promote && Object.keys(checkOptions(promote, PROMOTE, "the policy's `promote`")).length < 2) {
    throw badConfig("the policy's `promote` needs both `every` and `afterMs`.")
  }
  return policy
}

/** A copy of what a policy may know, so that it cannot change the task itself. */
export function viewOf({ id, keyword, user, priority, size, arrivedAt, deadline, estimateMs }: Waiter): Waiter {
  const { name, bypass } = keyword
  return Object.freeze({
    id,
    keyword: Object.freeze({ name, bypass, estimateMs: keyword.estimateMs }),
    user,
    priority,
    size,
    arrivedAt,
    deadline,
    estimateMs,
  })
}

const ANSWERS = {
  rank: checks.when<number>('a finite number', Number.isFinite),
  bypass: checks.bypass,
  mayPass: checks.boolean,
}

/** Puts a question to a policy that has the member for it, and refuses an answer that would corrupt a queue. */
export function ask(policy: Policy, question: 'rank' | 'bypass', waiter: Waiter): number
export function ask(policy: Policy, question: 'mayPass', waiter: Waiter, outlook: Outlook): boolean
export function ask(policy: Policy, question: keyof typeof ANSWERS, waiter: Waiter, outlook?: Outlook): unknown {
  let answer: unknown
  try {
    answer = policy[question]?.(BUILT_IN.includes(policy) ? waiter : viewOf(waiter), outlook as Outlook)
  } catch (cause) {
    throw badConfig(`\`${question}\` of policy ${show(policy.name)} threw: ${messageOf(cause)}`, { cause })
  }
  const { read, expected } = ANSWERS[question]
  if (read(answer) !== undefined) return answer
  // Nobody will await it, and its rejection must not bring the host down.
  if (answer instanceof Promise) answer.catch(() => {})
  throw badConfig(
    `\`${question}\` of policy ${show(policy.name)} gave ${answer instanceof Promise ? 'a promise' : show(answer)}. It must give ${expected}.`,
  )
}
