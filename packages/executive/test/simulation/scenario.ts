// Draws what stays the same through a run: its settings, its processors, and the kinds of work and trouble that it has.
import type { ExecutiveOptions } from '@tpos/executive'
import type { KeywordSettings, ProcessorSettings } from '@tpos/processor'
import type { Dice } from './dice.js'

/** `once` is `rerun: false`, `effects` is `tx.once`, and `notices` is `$FAILED`. */
// biome-ignore format: a list of words
const WORK = [
  'keys', 'jobs', 'sequences', 'chains', 'conversations', 'mail', 'sleeps', 'throws', 'once',
  'groups', 'limits', 'postponements', 'joins', 'debounces', 'effects', 'notices', 'schedules',
] as const
// biome-ignore format: a list of words
const TROUBLE = [
  'cancels', 'deadlines', 'slowHandlers', 'lostCopies', 'failedLoads', 'reloads', 'pauses', 'stalls',
  'diskFaults', 'storeDeaths', 'restarts', 'crashes', 'bulkChanges',
] as const

export type Feature = (typeof WORK)[number] | (typeof TROUBLE)[number]

export interface ProcessorPlan {
  readonly name: string
  readonly settings: ProcessorSettings
  /** The first letters of a keyword tell its kind: PLAIN, RETRY, ONCE, LIMITED, ORDERED, TICK, or SPARE, which a reload may remove. */
  readonly keywords: Record<string, KeywordSettings>
}

export interface SimulatedLimit {
  readonly name: string
  readonly keywords: readonly string[]
  readonly running: number | undefined
  readonly rate: { readonly count: number; readonly windowMs: number } | undefined
  readonly perGroup: boolean
}

export interface Scenario {
  /** Each run leaves many features out, since one kind of trouble often keeps another from reaching its race. */
  readonly has: Readonly<Record<Feature, boolean>>
  readonly options: Pick<ExecutiveOptions, 'core' | 'cpus' | 'policy' | 'maxTasks' | 'loadTimeout'>
  readonly processors: readonly ProcessorPlan[]
  readonly limits: readonly SimulatedLimit[]
  readonly lists: readonly string[]
  /** Most calls go to one keyword and one list, so that they take turns, read ahead or get a forecast. */
  readonly isHot: boolean
  /** Copies read the store for themselves, as they do a file. Otherwise they ask the host. */
  readonly sharesFile: boolean
  readonly actions: number
  /** Means: between actions, of a message between threads, and of a sync. */
  readonly gapMs: number
  readonly messageMs: number
  readonly syncMs: number
}

/** The period of every schedule. */
export const TICK_MS = 50

const COPY_MIB = 16
const POLICIES = ['fair', 'tpos', 'strict', 'fifo', 'ageing', 'edf', 'sjf', 'easy'] as const

/** With `only`, the run has those features and no others. */
export function drawScenario(dice: Dice, only: readonly Feature[] | undefined): Scenario {
  const draw = (features: readonly Feature[], share: number): [Feature, boolean][] =>
    features.map((feature) => [feature, only?.includes(feature) ?? dice.chance(share)])
  const features = [...draw(WORK, dice.pick([0.3, 0.6, 0.9])), ...draw(TROUBLE, dice.pick([0.15, 0.3, 0.6]))]
  const has = Object.fromEntries(features) as Scenario['has']
  const length = dice.between(1, 3)
  const limits = has.limits ? drawLimits(dice, length) : []
  const processors = Array.from({ length }, (_, i) => drawProcessor(dice, i, has, limits))
  const residents = processors.reduce((sum, { settings }) => sum + (settings.resident ?? 0), 0)
  const isHot = dice.chance(0.22)
  return {
    has,
    options: {
      core: `${COPY_MIB * (residents + dice.pick([1, 2, 3, 8]))}MiB`,
      cpus: dice.between(1, 4),
      policy: dice.pick(POLICIES),
      maxTasks: dice.pick([4, 16, 1000, 1000]),
      loadTimeout: 200,
    },
    processors,
    limits,
    lists: ['x', 'y', 'z', 'w'].slice(0, dice.between(1, 4)),
    isHot,
    sharesFile: dice.chance(0.7),
    actions: isHot ? dice.between(35, 80) : dice.between(6, 34),
    gapMs: dice.pick([0.5, 2, 6]),
    messageMs: dice.pick([0.05, 0.3, 1]),
    syncMs: dice.pick([0.2, 1, 5]),
  }
}

/** Each limit is shared by the keywords of its kind in all processors. Now and then both kinds have the rate. */
function drawLimits(dice: Dice, processors: number): SimulatedLimit[] {
  const named = (kind: string): string[] => Array.from({ length: processors }, (_, i) => `${kind}${i}`)
  const [limited, ordered] = [named('LIMITED'), named('ORDERED')]
  const rate = { count: dice.between(1, 3), windowMs: dice.pick([10, 40]) }
  const rated = dice.chance(0.3) ? [...limited, ...ordered] : limited
  const others = [
    { name: 'places', keywords: limited, running: dice.between(1, 3), rate: undefined, perGroup: dice.chance(0.3) },
    { name: 'slots', keywords: rated, running: undefined, rate, perGroup: dice.chance(0.3) },
  ]
  const order = { name: 'order', keywords: ordered, running: 1, rate: undefined, perGroup: true }
  return [order, ...(dice.chance(0.3) ? others : [dice.pick(others)])]
}

function drawProcessor(dice: Dice, index: number, has: Scenario['has'], limits: SimulatedLimit[]): ProcessorPlan {
  const keyword = (own: KeywordSettings): KeywordSettings => ({
    priority: dice.pick([10, 50, 50, 90]),
    timeout: dice.pick([20, 100, 400]),
    ...own,
  })
  const limited = (name: string): Record<string, KeywordSettings> => {
    const limit = limits
      .filter(({ keywords }) => keywords.includes(name))
      .map(({ keywords, rate, ...rest }) => ({ ...rest, rate: rate && (`${rate.count}/${rate.windowMs}ms` as const) }))
    return { [name]: keyword({ limit, retries: 1, backoff: dice.pick([0, 5, 20]) }) }
  }
  const schedule = { every: TICK_MS, input: { schedule: 'declared' } }
  return {
    name: `p${index}`,
    settings: {
      core: `${COPY_MIB}MiB`,
      isolation: dice.chance(0.15) ? 'process' : 'thread',
      maxCopies: dice.between(1, 3),
      ...(dice.chance(0.1) ? { reusable: false } : { concurrency: dice.pick([1, 2, 8, 64]) }),
      resident: Number(dice.chance(0.2)),
    },
    keywords: {
      [`PLAIN${index}`]: keyword({}),
      [`RETRY${index}`]: keyword({ retries: 2, backoff: dice.pick([0, 5, 20]) }),
      [`ONCE${index}`]: keyword({ rerun: false }),
      [`SPARE${index}`]: keyword({}),
      ...(has.limits && { ...limited(`LIMITED${index}`), ...limited(`ORDERED${index}`) }),
      ...(has.schedules && index === 0 && { TICK: keyword({ schedule }) }),
    },
  }
}

export const isQuiet = ({ has }: Scenario): boolean => !TROUBLE.some((feature) => has[feature])
