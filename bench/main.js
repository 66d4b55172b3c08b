// Usage: npm run bench [-- [--rounds N] name…]
import { execFileSync, spawnSync } from 'node:child_process'
import { availableParallelism, cpus } from 'node:os'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { scenarioNames } from './lab.js'
import { queueRows } from './queue/rows.js'
import { recordRows } from './records.js'
import { scratch } from './scratch.js'
import { simThreadRows } from './sim-threads.js'
import { startRows } from './starts.js'
import { quantile } from './trials.js'
import { valueRows } from './values.js'
import { roundsPerMs } from './workers/work.js'

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' } },
  allowPositionals: true,
})
const common = { roundsPerMs: roundsPerMs(), folder: scratch() }

/** tpos keeps one thread for each CPU and may add a spare, so a peer is given both counts and judged by its better. */
const peers = (...names) =>
  names.flatMap((contender) =>
    [0, 1].map((spare) => {
      const threads = availableParallelism() + spare
      return { label: `${contender}, ${threads} threads`, contender, threads }
    }),
  )
const tpos = { label: 'tpos', contender: 'tpos' }

const urgent = (where, contender) => ({
  title: `Urgent calls beside 200 ms bulk calls to ${where}`,
  trial: 'urgent',
  unit: 'ms p99',
  sides: [{ label: 'tpos', contender }, ...peers('piscina with a priority queue')],
  lower: true,
  inverse: true,
  atLeast: 20,
})

/** `tp.listen` against Fastify around each of `pools`, with one request in flight on each connection. */
const http = (connections, around, pools, atLeast) => ({
  title: `HTTP calls on ${connections} connection${connections > 1 ? 's' : ''}, against Fastify around ${around}`,
  options: { client: 'barePosts', connections },
  unit: 'calls/s',
  sides: [
    { label: 'tp.listen', trial: 'httpCalls' },
    ...pools.map((pool) => ({ ...pool, label: `Fastify, ${pool.label}`, trial: 'fastifyCalls' })),
  ],
  atLeast,
})

const buffer = (transfer, inFlight) => ({
  title: `A 1 MiB Buffer each way, ${transfer ? 'transferred' : 'copied'}, ${inFlight} in flight`,
  trial: 'buffer',
  options: { transfer, inFlight },
  unit: 'calls/s',
  sides: [tpos, ...peers('piscina')],
  atLeast: 0.9,
})

const kernel = (part) => ({
  title: `${part} cost for each transaction`,
  trial: 'kernelCost',
  options: { part },
  unit: 'ns',
  sides: [100_000, 1000].map((waiting) => ({ label: `${waiting.toLocaleString('en')} waiting`, waiting })),
  lower: true,
  atMost: 3,
})

const transfers = (accounts, atLeast) => ({
  title: `Synced transfers among ${accounts.toLocaleString('en')} accounts, 256 in flight`,
  options: { accounts },
  unit: 'per s',
  sides: [
    { label: 'tpos', trial: 'transfers' },
    { label: 'better-sqlite3, a commit for each', trial: 'transferLoop' },
  ],
  atLeast,
})

const tenfold = (what, trial, size, memory) => ({
  title: `${memory ? 'Peak memory' : 'Throughput'} with ten times the ${what}`,
  trial,
  options: { memory },
  unit: memory ? 'MiB' : 'per s',
  sides: [1_000_000, 100_000].map((n) => ({ label: `${n.toLocaleString('en')} ${size}`, [size]: n })),
  ...(memory ? { lower: true, atMost: 1.2 } : { atLeast: 0.7 }),
})

/**
 * Each round gives a ratio: the first side over the one with the best median of the others, or with `inverse` the other
 * way up. A side marked `aside` is left out of that choice, and gets a ratio of its own with no target.
 */
const benchmarks = {
  trivial: {
    title: 'Trivial calls, 256 in flight',
    unit: 'calls/s',
    sides: [tpos, ...peers('piscina', 'piscina ×64', 'tinypool', 'poolifier', 'workerpool')],
    atLeast: 9,
  },
  single: { title: 'One call at a time', unit: 'µs', sides: [tpos, ...peers('piscina')], lower: true, atMost: 1 },
  cpu: { title: '5 ms CPU-bound calls', unit: 'calls/s', sides: [tpos, ...peers('piscina')], atLeast: 0.95 },
  'urgent-same': urgent('the same processor', 'tpos'),
  'urgent-other': urgent('another processor', 'tpos, two processors'),
  swapping: {
    title: '5,000 calls of 1 ms to two processors, core for one',
    unit: 'ms',
    sides: [{ label: 'interleaved', interleaved: true }, { label: 'sorted' }],
    lower: true,
    atMost: 1.5,
  },
  'copied-1': buffer(false, 1),
  'copied-8': buffer(false, 8),
  'transferred-1': buffer(true, 1),
  'transferred-8': buffer(true, 8),
  ...valueRows([tpos, ...peers('piscina')]),
  scheduler: kernel('Scheduler'),
  allocator: kernel('CoreAllocator'),
  memory: { title: 'Memory for each waiting call', trial: 'waiterBytes', unit: 'bytes', sides: [tpos], atMost: 1023 },
  transfers: transfers(100_000, 3),
  hot: transfers(10, 1.2),
  ...recordRows,
  jobs: {
    title: 'Trivial jobs from submit to done, synced, 256 in flight',
    unit: 'per s',
    sides: [{ label: 'tpos' }, { label: 'BullMQ, Redis with appendfsync always', trial: 'bullmq' }],
    atLeast: 3,
    skip: spawnSync('redis-server', ['--version']).error && 'redis-server is not installed',
  },
  records: tenfold('records', 'transfers', 'accounts', false),
  'records-memory': tenfold('records', 'transfers', 'accounts', true),
  backlog: tenfold('backlog', 'backlog', 'jobs', false),
  'backlog-memory': tenfold('backlog', 'backlog', 'jobs', true),
  remote: {
    title: 'Remote calls, 256 in flight: WebSocket against HTTP',
    unit: 'calls/s',
    sides: [
      { label: 'tpos, a terminal', trial: 'remoteCalls' },
      ...['piscina', 'piscina ×64'].flatMap((contender) =>
        [256, 16].map((connections) => ({
          label: `Fastify, ${contender}, ${connections} connections`,
          trial: 'fastifyCalls',
          contender,
          connections,
          threads: availableParallelism(),
        })),
      ),
    ],
    atLeast: 3,
  },
  http: http(64, 'the same executive', [tpos], 0.9),
  'http-piscina': http(64, 'piscina', peers('piscina', 'piscina ×64'), 1.8),
  'http-single': http(1, 'the same executive', [tpos]),
  cam: {
    title: 'Remote CAM records, one way',
    unit: 'per s',
    sides: [
      { label: 'tpos', trial: 'camRecords' },
      { label: 'bare ws messages', trial: 'wsMessages' },
    ],
    atLeast: 0.7,
  },
  'pg-jobs': {
    title: 'Trivial jobs on PostgreSQL from submit to done, 64 producers',
    trial: 'queueRate',
    unit: 'per s',
    sides: ['tpos', 'graphile-worker', 'graphile-worker, refetch delay', 'pg-boss'].map((queue) => ({
      label: queue,
      queue,
    })),
    atLeast: 3,
  },
  'pg-jobs-gathered': {
    title: 'The same, against a peer whose producers are gathered into bulk inserts by hand',
    trial: 'queueRate',
    unit: 'per s',
    sides: ['tpos', 'graphile-worker, producers share addJobs'].map((queue) => ({ label: queue, queue })),
  },
  'pg-sql-jobs': {
    title: 'Jobs that each insert a row on PostgreSQL, 64 producers',
    trial: 'sqlJobRate',
    unit: 'per s',
    sides: ['tpos', 'graphile-worker', 'graphile-worker, refetch delay'].map((queue) => ({ label: queue, queue })),
    atLeast: 1,
  },
  'pg-idle': {
    title: 'From submit to start on an idle PostgreSQL',
    trial: 'queueLatency',
    unit: 'ms',
    sides: ['tpos', 'graphile-worker', 'graphile-worker, not batching'].map((queue) => ({ label: queue, queue })),
    lower: true,
    atMost: 1,
  },
  'pg-tpcb': {
    title: 'TPC-B on PostgreSQL at scale 10, 64 clients',
    unit: 'per s',
    sides: [
      { label: 'tpos', trial: 'tpcb' },
      { label: 'pgbench, prepared', trial: 'pgbench' },
    ],
    atLeast: 2,
    skip: spawnSync('pgbench', ['--version']).status !== 0 && 'pgbench is not installed',
  },
  ...queueRows,
  watched: {
    title: 'Trivial calls with the web console open and metrics scraped each second',
    unit: 'calls/s',
    sides: [{ label: 'watched', isWatched: true }, { label: 'not watched' }],
    atLeast: 0.95,
  },
  reloads: {
    title: 'Memory after 200 more reloads under load',
    unit: 'times',
    sides: [tpos],
    atMost: 1.1,
    rounds: 1,
  },
  ...startRows,
  simulator: {
    title: 'Transactions simulated',
    trial: 'simulatorSpeed',
    unit: 'per s',
    sides: [tpos],
    atLeast: 500_000,
  },
  ...simThreadRows,
  azure: {
    title: 'Peak memory to replay the Azure Functions trace',
    trial: 'azureMemory',
    unit: 'MiB',
    sides: [tpos],
    atMost: 511,
    rounds: 1,
    skip: !process.env.TPOS_TRACES && 'TPOS_TRACES is not set',
  },
  terminals: { title: 'Memory for each of 4,000 live terminals', unit: 'KiB', sides: [tpos], atMost: 50 },
  parked: {
    title: 'Memory with ten times the parked conversations',
    unit: 'MiB',
    sides: [100_000, 10_000].map((conversations) => ({
      label: `${conversations.toLocaleString('en')} conversations`,
      conversations,
    })),
    lower: true,
    atMost: 1.2,
  },
}

function measure(options) {
  const args = ['--expose-gc', fileURLToPath(new URL('./trial.js', import.meta.url)), JSON.stringify(options)]
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8', timeout: 900_000 }))
}

const figure = (n) => n.toLocaleString('en', { maximumSignificantDigits: 3 })

function verdict(title, value, suffix, { atLeast, atMost }) {
  const line = `${title}: ${figure(value)}${suffix}`
  if (!atLeast && !atMost) return `       ${line}`
  const [met, target] = atLeast ? [value >= atLeast, `at least ${atLeast}`] : [value <= atMost, `at most ${atMost}`]
  return `${met ? 'met   ' : 'MISSED'} ${line} (target: ${target}${suffix})`
}

function compare(
  name,
  { title, trial = name, options, unit, sides, lower, inverse, atLeast, atMost, skip, rounds: count = values.rounds },
) {
  if (skip) return `skipped ${title}: ${skip}`
  console.log(`\n${title}`)
  // Round by round, so that a change in the machine's speed falls on every side alike.
  const rounds = Array.from({ length: Number(count) }, () =>
    sides.map((side) => measure({ trial, ...common, ...options, ...side })),
  )
  const medians = sides.map(({ label }, i) => {
    const all = rounds.map((round) => round[i])
    const median = quantile(all, 0.5)
    const range = `${figure(Math.min(...all))} to ${figure(Math.max(...all))}`
    console.log(`  ${label.padEnd(42)}${figure(median).padStart(9)} ${unit}  (${range})`)
    return median
  })
  const ratioTo = (i) =>
    quantile(
      rounds.map((round) => (round[0] / round[i]) ** (inverse ? -1 : 1)),
      0.5,
    )
  const rivals = medians.filter((_, i) => i > 0 && !sides[i].aside)
  const best = medians.indexOf((lower ? Math.min : Math.max)(...rivals), 1)
  const [ratio, suffix] = rivals.length === 0 ? [medians[0], ` ${unit}`] : [ratioTo(best), '×']
  const asides = sides.map(({ label, aside }, i) =>
    aside ? `\n         against ${label}: ${figure(ratioTo(i))}×` : '',
  )
  return verdict(title, ratio, suffix, { atLeast, atMost }) + asides.join('')
}

/** One live run of each scenario, against the simulator's figures for the same jobs. */
function predictions() {
  console.log('\nThe simulator against a live run')
  const lines = scenarioNames.map((name) => {
    const pairs = measure({ trial: 'prediction', ...common, name })
    const errors = pairs.map(([model, live]) => model / live - 1)
    const labels = ['throughput', 'p50 wait', 'p99 wait']
    console.log(
      `  ${name.padEnd(16)}${pairs.map(([model, live], i) => `${labels[i]} ${figure(model)} against ${figure(live)}`).join(', ')}`,
    )
    const percent = name === 'hot records' ? 25 : 10
    const met = errors.every((error) => Math.abs(100 * error) <= percent)
    return `${met ? 'met   ' : 'MISSED'} Prediction, ${name}: ${errors.map((error, i) => `${labels[i]} ${(100 * error).toFixed(1)}%`).join(', ')} (target: within ${percent}%)`
  })
  return lines.join('\n')
}

/** One trial times every look-up, since filling the store takes far longer than they do. */
function lookups(store) {
  const title = `Look-ups on ${store} with 1,000,000 jobs stored, against 10,000`
  console.log(`\n${title}`)
  const rounds = Array.from({ length: Number(values.rounds) }, () =>
    [1_000_000, 10_000].map((jobs) => measure({ trial: 'lookupTimes', ...common, store, jobs })),
  )
  const median = (pick) => quantile(rounds.map(pick), 0.5)
  const ratios = Object.keys(rounds[0][0]).map((name) => {
    const [large, small] = [0, 1].map((side) => figure(median((round) => round[side][name])))
    const ratio = median(([many, few]) => many[name] / few[name])
    console.log(`  ${name.padEnd(42)}${large.padStart(9)} ms against ${small} ms: ${figure(ratio)}×`)
    return ratio
  })
  return verdict(`${title}, at worst`, Math.max(...ratios), '×', { atMost: 3 })
}

/** The end of the soak against its start. */
function soak() {
  console.log('\nTen minutes of mixed load with faults')
  const { first, last, counts } = measure({ trial: 'soak', ...common, minutes: Number(process.env.TPOS_SOAK ?? 10) })
  console.log(
    `  ${Object.entries(counts)
      .map(([name, n]) => `${figure(n)} ${name}`)
      .join(', ')}`,
  )
  const changes = Object.keys(first).map((name) => `${name} ${figure(first[name])} to ${figure(last[name])}`)
  const met = Object.keys(first).every((name) => last[name] <= 1.1 * first[name])
  return `${met ? 'met   ' : 'MISSED'} Soak: ${changes.join(', ')} (target: none up by more than 10%)`
}

Object.assign(benchmarks, {
  lookups: () => lookups('SQLite'),
  'pg-lookups': () => lookups('PostgreSQL'),
  prediction: predictions,
  soak,
})

const unknown = positionals.find((name) => !(name in benchmarks))
if (unknown || !(Number(values.rounds) >= 1)) {
  console.error(`Usage: npm run bench -- [--rounds N] [${Object.keys(benchmarks).join(' ')}]`)
  process.exit(2)
}
console.log(
  `Node ${process.version}, ${availableParallelism()} CPUs (${cpus()[0]?.model}). Medians of ${values.rounds} rounds.`,
)
const verdicts = (positionals.length > 0 ? positionals : Object.keys(benchmarks)).map((name) =>
  typeof benchmarks[name] === 'function' ? benchmarks[name]() : compare(name, benchmarks[name]),
)
console.log(`\n${verdicts.join('\n')}`)
