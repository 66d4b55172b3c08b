// Draws what handlers are to do. A handler's input or state only names its plan.
import type { World } from './world.js'

export type Step =
  | { readonly verb: 'append' | 'read'; readonly list: string }
  | { readonly verb: 'scan' | 'yield' | 'progress' | 'message' | 'mail' }
  /** A `tx.once` whose effect takes `ms`. */
  | { readonly verb: 'effect'; readonly ms: number }
  | { readonly verb: 'sleep'; readonly ms: number }
  /** `meanwhile` is a list whose read is still under way at the spawn. */
  | { readonly verb: 'spawn'; readonly plan: Plan; readonly isAwaited: boolean; readonly meanwhile?: string }
  | { readonly verb: 'submit'; readonly plan: Plan; readonly delayMs: number }

/** One run of a handler: the root of a unit, or a member. */
export interface Plan {
  readonly id: string
  /** The id of the root of its unit. The unit appends this to lists. */
  readonly unit: string
  /** Shared by all the plans that were drawn for one request. */
  readonly family: Family
  readonly keyword: string
  /** A group other than its user. */
  readonly group: string | undefined
  key: string | undefined
  debounce: string | undefined
  /** It has been submitted for later, and so may hold up nothing in its group. */
  isDelayed: boolean
  readonly steps: Step[]
  /** `flaky` throws at its first attempt only. `postpone` does so once, if it runs as a job. */
  ending: 'return' | 'throw' | 'flaky' | 'abort' | 'postpone' | 'next' | 'join' | 'ask'
  /** The plan that `next`, `join` or `ask` goes on with, and the wait after a `next` or a `postpone`. */
  successor: Plan | undefined
  delayMs: number
  /** Of a root: its unit leaves a witness in the store, from which the checks learn whether it committed. */
  writes: boolean
}

export interface Family {
  readonly user: string | undefined
  /** The journal's moment before any of its plans could start. */
  readonly begin: number
  /** Times that the caller has asked for its failed job to run again. */
  retries: number
}

/** What a plan takes over from the request or the plan that leads to it. */
type Origin = Pick<Plan, 'family' | 'group'>

const MAX_DEPTH = 2

export const isOnce = ({ keyword }: Plan): boolean => keyword.startsWith('ONCE')

/** The units that one request runs: the first, and those that follow by `next` or `join`. */
export const sequenceOf = (plan: Plan): Plan[] =>
  plan.ending === 'next' || plan.ending === 'join' ? [plan, ...sequenceOf(plan.successor as Plan)] : [plan]

export const groupOf = ({ group, family }: Plan): string | undefined => group ?? family.user

/** The jobs that a unit submits, its members' included. */
export const submitsOf = ({ steps }: Plan): Plan[] =>
  steps.flatMap((step) => (step.verb === 'spawn' ? submitsOf(step.plan) : step.verb === 'submit' ? step.plan : []))

/** A forecast finds the lists in the input. */
export const inputOf = ({ id, steps }: Plan): object => ({
  plan: id,
  lists: steps.flatMap((step) => ('list' in step ? step.list : [])),
})

export class Plans {
  readonly all = new Map<string, Plan>()
  /** Any of these may be asked for again. */
  readonly keyed: Plan[] = []
  private readonly hotKeyword: string

  constructor(private readonly world: World) {
    this.hotKeyword = this.keyword()
  }

  get(id: string): Plan {
    return this.all.get(id) as Plan
  }

  /** The first unit of a new request. */
  draw(isConversation: boolean): Plan {
    const { dice, scenario, journal } = this.world
    const family = { user: dice.pick([undefined, undefined, 'ann', 'bob']), begin: journal.moment, retries: 0 }
    const origin = { family, group: this.maybeGroup() }
    if (isConversation) return this.root(origin, 0, true)
    if (dice.chance(0.12)) return this.maybeNamed(this.reader(origin))
    return this.maybeNamed(scenario.isHot && dice.chance(0.8) ? this.hot(origin) : this.root(origin, 0, false))
  }

  private hot(origin: Origin): Plan {
    const { dice, scenario } = this.world
    const plan = this.add(origin, this.hotKeyword)
    plan.writes = dice.chance(0.85)
    plan.steps.push({ verb: plan.writes ? 'append' : 'read', list: 'x' })
    if (dice.chance(0.15)) plan.steps.push(this.step(plan, plan, 1))
    if (scenario.has.throws && dice.chance(0.05)) plan.ending = 'throw'
    return plan
  }

  /** Reads twice, often with time for a commit in between, and writes nothing. */
  private reader(origin: Origin, unit?: string): Plan {
    const { dice, scenario } = this.world
    const plan = this.add(origin, this.keyword(), unit)
    const read = (): Step => (dice.chance(0.3) ? { verb: 'scan' } : { verb: 'read', list: dice.pick(scenario.lists) })
    plan.steps.push(read())
    if (unit) return plan
    if (dice.chance(0.7)) plan.steps.push({ verb: 'sleep', ms: dice.around(8) })
    if (!scenario.has.chains || dice.chance(0.5)) plan.steps.push(read())
    else plan.steps.push({ verb: 'spawn', plan: this.reader(origin, plan.id), isAwaited: true })
    if (scenario.has.throws && dice.chance(0.3)) plan.ending = 'throw'
    return plan
  }

  private root(origin: Origin, depth: number, mayAsk: boolean): Plan {
    const { dice, scenario } = this.world
    const plan = this.fill(this.add(origin, this.keyword()), undefined, depth)
    if (plan.ending === 'return' && depth < MAX_DEPTH) {
      if (scenario.has.sequences && dice.chance(0.3)) plan.ending = 'next'
      else if (mayAsk && dice.chance(0.7)) plan.ending = 'ask'
      else if (scenario.has.joins && dice.chance(depth === 0 ? 0.2 : 0.08)) plan.ending = 'join'
    }
    if (plan.ending === 'join')
      for (let left = dice.between(0, 3); left > 0; left--) plan.steps.push(this.submission(plan, depth))
    if (plan.ending === 'next' || plan.ending === 'join' || plan.ending === 'ask') {
      plan.successor = this.root(origin, depth + 1, mayAsk)
      plan.delayMs = this.delayMs()
    } else if (plan.ending === 'return' && scenario.has.postponements && dice.chance(0.25)) {
      plan.ending = 'postpone'
      plan.delayMs = dice.between(1, 30)
    }
    plan.writes ||= depth > 0 || plan.successor !== undefined || /^(LIMITED|ORDERED)/.test(plan.keyword)
    return plan
  }

  private fill(plan: Plan, root: Plan | undefined, depth: number): Plan {
    const { dice, scenario } = this.world
    for (let left = dice.between(0, 3); left > 0; left--) plan.steps.push(this.step(plan, root ?? plan, depth))
    if (scenario.has.throws && dice.chance(0.15)) plan.ending = dice.pick(['throw', 'flaky', 'abort'] as const)
    return plan
  }

  private step(plan: Plan, root: Plan, depth: number): Step {
    const { dice, scenario } = this.world
    const { has } = scenario
    const verb = dice.weighted<Step['verb']>([
      [6, 'append'],
      [3, 'read'],
      [1, 'scan'],
      [0.5, 'message'],
      [0.3, 'progress'],
      [Number(has.mail), 'mail'],
      [Number(has.effects) * 2.5, 'effect'],
      [Number(has.sleeps) * 2, 'sleep'],
      [Number(has.sleeps) / 2, 'yield'],
      [Number(has.chains && depth < MAX_DEPTH) * 2.5, 'spawn'],
      [Number(has.jobs && depth < MAX_DEPTH), 'submit'],
    ])
    root.writes ||= verb === 'append' || verb === 'mail' || verb === 'submit'
    if (verb === 'append' || verb === 'read') return { verb, list: dice.pick(scenario.lists) }
    if (verb === 'sleep') return { verb, ms: dice.around(5) }
    if (verb === 'effect') return { verb, ms: dice.chance(0.5) ? dice.around(3) : 0 }
    if (verb === 'submit') return this.submission(plan, depth)
    if (verb !== 'spawn') return { verb }
    const member = this.add(plan, this.keyword(), root.id)
    const meanwhile = dice.chance(0.2) ? dice.pick(scenario.lists) : undefined
    return { verb, plan: this.fill(member, root, depth + 1), isAwaited: dice.chance(0.7), meanwhile }
  }

  private submission({ family, group }: Plan, depth: number): Step {
    const plan = this.maybeNamed(this.root({ family, group: this.maybeGroup() ?? group }, depth + 1, false))
    const delayMs = this.delayMs()
    plan.isDelayed = delayMs > 0
    return { verb: 'submit', plan, delayMs }
  }

  private add({ family, group }: Origin, keyword: string, unit?: string): Plan {
    const id = `u${this.all.size}`
    // biome-ignore format: one line of blanks
    const plan: Plan = { id, unit: unit ?? id, family, keyword, group, key: undefined, debounce: undefined, isDelayed: false, steps: [], ending: 'return', successor: undefined, delayMs: 0, writes: false }
    this.all.set(id, plan)
    return plan
  }

  /** Gives the plan a key, or a name to debounce by, or neither. */
  private maybeNamed(plan: Plan): Plan {
    const { dice, scenario } = this.world
    if (scenario.has.keys && dice.chance(0.4)) {
      plan.key = `key of ${plan.id}`
      this.keyed.push(plan)
    } else if (scenario.has.debounces && dice.chance(0.6)) plan.debounce = dice.pick(['often', 'often', 'seldom'])
    return plan
  }

  private maybeGroup(): string | undefined {
    return this.world.scenario.has.groups ? this.world.dice.pick([undefined, 'red', 'ann']) : undefined
  }

  private keyword(): string {
    const { dice, scenario } = this.world
    const kind = dice.weighted([
      [4, 'PLAIN'],
      [2, 'RETRY'],
      [1, 'SPARE'],
      [Number(scenario.has.once) * 3, 'ONCE'],
      [Number(scenario.has.limits) * 5, 'LIMITED'],
      [Number(scenario.has.limits) * 6, 'ORDERED'],
    ])
    return `${kind}${dice.between(0, scenario.processors.length - 1)}`
  }

  private delayMs(): number {
    return this.world.dice.chance(0.3) ? this.world.dice.between(1, 30) : 0
  }
}
