// Calls a policy's members, so that a faulty policy cannot harm the scheduler.
import { badConfig, checks, messageOf, show } from '@tpos/protocol'
import type { Outlook, Policy, Waiter } from './policy.js'
import { BUILT_IN } from './resolve-policy.js'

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
