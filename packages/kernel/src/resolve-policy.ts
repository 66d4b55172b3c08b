// Finds a built-in policy by its name, or checks a policy of the user's own.
import { badConfig, checkOptions, checks, show } from '@tpos/protocol'
import { ageing, easy, edf, fair, fifo, sjf, strict, tpos } from './policies/index.js'
import type { Policy, PolicyName } from './policy.js'

export const BUILT_IN = [fair, tpos, strict, fifo, ageing, edf, sjf, easy]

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
