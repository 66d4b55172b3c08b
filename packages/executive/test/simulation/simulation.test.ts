import { expect, test } from 'vitest'
import type { Feature } from './scenario.js'
import { simulate } from './simulate.js'

const FIRST = Number(process.env.TPOS_SEED ?? 1)
const RUNS = Number(process.env.TPOS_RUNS ?? 150)

async function failuresOf(seeds: number[], only?: Feature[]): Promise<string[]> {
  const failures: string[] = []
  for (const seed of seeds)
    failures.push(...(await simulate(seed, { only })).failures.map((what) => `seed ${seed}: ${what}`))
  return failures
}

async function digestsOf(seeds: number[]): Promise<number[]> {
  const digests: number[] = []
  for (const seed of seeds) digests.push((await simulate(seed)).digest)
  return digests
}

const seedsFrom = (first: number, length: number): number[] => Array.from({ length }, (_, i) => first + i)

// To see the events of a seed that fails: node packages/executive/test/simulation/run.js SEED
test('the executive keeps its guarantees through any mix of work and trouble', { timeout: RUNS * 600 }, async () => {
  expect(await failuresOf(seedsFrom(FIRST, RUNS))).toEqual([])
})

test('a seed gives the same run whatever ran before it, and no two seeds give the same', async () => {
  const seeds = seedsFrom(FIRST, 10)
  const digests = await digestsOf(seeds)
  expect((await digestsOf(seeds.toReversed())).reverse()).toEqual(digests)
  expect(new Set(digests).size).toBe(seeds.length)
})

test.each<[string, Feature[], number[]]>([
  ['a letter that a write in doubt has stored is delivered', ['storeDeaths', 'mail'], [10, 132, 262]],
  ['a wait for a job ends when a write in doubt has ended the job', ['storeDeaths', 'jobs', 'cancels'], [20, 73, 95]],
  ['the suspects of a lockup are let go with the last member', ['chains'], [30, 43, 55]],
])('%s', async (_, features, seeds) => {
  expect(await failuresOf(seeds, features)).toEqual([])
})
