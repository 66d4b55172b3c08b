// Runs seeds outside vitest, which is quicker.
//
//   node run.js 1 50000          the seeds from 1 to 50,000
//   node run.js 1234             one seed, with a line for each event
//   node run.js races [name…]    puts back each race of races.js, or those named, and looks for the first seed that finds it
import { bundle } from './bundle.js'
import { RACES } from './races.js'

const MAX_RACE_SEEDS = 5000

async function runSeeds(first, last) {
  const simulate = await bundle()
  let failed = 0
  // Stacks are slow to take, and a seed that fails can be run alone.
  if (last !== undefined) Error.stackTraceLimit = 0
  for (let seed = first; seed <= (last ?? first); seed++) {
    const { failures } = await simulate(seed, last === undefined ? { print: console.log } : {})
    if (failures.length === 0) continue
    failed++
    console.log(`seed ${seed}: ${failures[0].split('\n')[0]}`)
  }
  console.log(`${failed} of ${(last ?? first) - first + 1} seeds failed`)
  return failed === 0
}

async function findRace(race) {
  const simulate = await bundle(race)
  for (let seed = 1; seed <= MAX_RACE_SEEDS; seed++) {
    const [failure] = (await simulate(seed)).failures
    if (!failure) continue
    console.log(`${race.name}: found by seed ${seed}: ${failure.split('\n')[0]}`)
    return true
  }
  console.log(`${race.name}: not found in ${MAX_RACE_SEEDS} seeds`)
  return false
}

const words = process.argv.slice(2)
const seeds = words.map(Number)
if (words[0] === 'races') {
  const races = RACES.filter(({ name }) => words.length === 1 || words.includes(name))
  if (races.length < words.length - 1) throw new Error(`The races are ${RACES.map(({ name }) => name).join(', ')}.`)
  for (const race of races) if (!(await findRace(race))) process.exitCode = 1
} else if (seeds.length > 0 && seeds.length <= 2 && seeds.every(Number.isSafeInteger) && !(seeds[0] > seeds[1])) {
  if (!(await runSeeds(...seeds))) process.exitCode = 1
} else {
  console.error('Give one seed, the first and last of a range, or the word "races".')
  process.exitCode = 2
}
