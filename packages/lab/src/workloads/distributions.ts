import { badConfig, checkOptions, checks, type Duration, show } from '@tpos/protocol'
import { exponential, normal } from '../random.js'
import { finiteDuration } from '../settings.js'

/** A fixed time, or a random one. `exponential` takes the mean. */
export type Distribution =
  | Duration
  | { exponential: Duration }
  | { uniform: readonly [Duration, Duration] }
  | { lognormal: { median: Duration; p99: Duration } }

/** Rates are for a second. A ramp goes from one rate to another. */
export type Arrivals = (
  | { poisson: number }
  | { burst: { size: number; every: Duration } }
  | { ramp: readonly [number, number] }
) & {
  /** Default: all of the scenario's `duration`. */
  from?: Duration | undefined
  until?: Duration | undefined
}

type Random = () => number

/** The 99th percentile of the standard normal distribution. */
const Z_99 = 2.3263478740408408
const MAX_RATE = 1e7

const isRate = (value: unknown): boolean => typeof value === 'number' && value >= 0 && value <= MAX_RATE
const isPair = (value: unknown, test: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.length === 2 && value.every(test)

const DISTRIBUTION = {
  exponential: finiteDuration,
  uniform: checks.when<Duration[]>('two durations', (value) =>
    isPair(value, (item) => finiteDuration.read(item) !== undefined),
  ),
  lognormal: checks.object,
}

const ARRIVALS = {
  poisson: checks.when<number>('a number of arrivals a second, up to ten million', isRate),
  burst: checks.object,
  ramp: checks.when<[number, number]>('two numbers of arrivals a second', (value) => isPair(value, isRate)),
  from: finiteDuration,
  until: finiteDuration,
}

export function readDistribution(given: unknown, where: string): (random: Random) => number {
  const fixed = finiteDuration.read(given)
  if (fixed !== undefined) return () => fixed
  const kinds = checks.object.read(given) && checkOptions(given, DISTRIBUTION, where)
  if (!kinds || Object.keys(kinds).length !== 1) {
    throw badConfig(
      `${where} must be a duration, or have one of \`exponential\`, \`uniform\` and \`lognormal\`, not ${show(given)}.`,
    )
  }
  const { exponential: mean, uniform, lognormal } = kinds
  if (mean !== undefined) return (random) => mean * exponential(random)
  if (uniform) {
    const [low, high] = uniform.map((end) => finiteDuration.read(end)) as [number, number]
    return (random) => low + (high - low) * random()
  }
  const { median, p99 = 0 } = checkOptions(
    lognormal,
    { median: finiteDuration, p99: finiteDuration },
    `\`lognormal\` of ${where}`,
  )
  if (!median || p99 < median)
    throw badConfig(`\`lognormal\` of ${where} needs a \`median\` above zero, and a \`p99\` that is no less.`)
  const sigma = Math.log(p99 / median) / Z_99
  return (random) => median * Math.exp(sigma * normal(random))
}

/** Gives a way to make a function that gives each time of arrival, and then `Infinity`. */
export function readArrivals(given: unknown, durationMs: number, where: string): (random: Random) => () => number {
  const { from = 0, until = durationMs, ...kinds } = checkOptions(given, ARRIVALS, `\`arrivals\` ${where}`)
  if (Object.keys(kinds).length !== 1)
    throw badConfig(`\`arrivals\` ${where} must have one of \`poisson\`, \`burst\` and \`ramp\`.`)
  const end = Math.min(until, durationMs)
  const within = (at: number): number => (at < end ? at : Infinity)
  if (kinds.burst) {
    const { size, every } = checkOptions(
      kinds.burst,
      { size: checks.integer(1, MAX_RATE), every: finiteDuration },
      `\`burst\` ${where}`,
    )
    if (!size || !every) throw badConfig(`\`burst\` ${where} needs a \`size\`, and a time above zero for \`every\`.`)
    return () => {
      let count = 0
      return () => within(from + every * Math.floor(count++ / size))
    }
  }
  const [first, last] = (kinds.ramp ?? [kinds.poisson, kinds.poisson]).map((rate) => (rate as number) / 1000) as [
    number,
    number,
  ]
  const slope = (last - first) / (until - from)
  return (random) => {
    let expected = 0
    // The time by which the rate sums to `expected`. A falling rate may never get there, which gives NaN.
    return () => {
      expected += exponential(random)
      return within(from + (2 * expected) / (first + Math.sqrt(first * first + 2 * slope * expected)))
    }
  }
}
