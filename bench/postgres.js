// Trials on PostgreSQL. Each gets a new server with the same settings, and every commit is synchronous.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { setTimeout as sleep } from 'node:timers/promises'
import { worker } from './contenders.js'
import { gathered } from './gathered.js'
import { postgresServer } from './postgres-server.js'
import { rate } from './rate.js'

const PRODUCERS = 64
const SCALE = 10
const TPCB_SECONDS = 10
const MAX_RUNS_FOR_A_JOB = 1.05

async function executive(store) {
  const { createExecutive } = await import('tpos')
  return createExecutive({ processors: [worker('bank')], store })
}

/** Producers have a pool of their own. */
async function graphile(connectionString, task, { localQueue, gathers }) {
  const { Logger, makeWorkerUtils, run } = await import('graphile-worker')
  const logger = new Logger(() => () => {})
  const batching = localQueue && {
    localQueue,
    completeJobBatchDelay: localQueue.refetchDelay ? 50 : 0,
    failJobBatchDelay: 0,
  }
  const preset = { worker: { connectionString, concurrentJobs: 24, maxPoolSize: 25, ...batching } }
  await run({ preset, logger, taskList: { job: task }, noHandleSignals: true })
  const producer = await makeWorkerUtils({ connectionString, logger, maxPoolSize: 8 })
  return {
    submit: gathers
      ? gathered((inputs) => producer.addJobs(inputs.map((payload) => ({ identifier: 'job', payload }))))
      : (input) => producer.addJob('job', input),
    unfinished: 'SELECT 1 FROM graphile_worker._private_jobs LIMIT 1',
  }
}

const PATIENT = { size: 500, refetchDelay: { durationMs: 50, threshold: 250 } }

/** The peers' handlers run on the main thread, which is their fastest. */
const queues = {
  async tpos(url) {
    const tp = await executive(url)
    return {
      tp,
      submit: (input) => tp.submit('job', input),
      unfinished: "SELECT 1 FROM tpos.jobs WHERE status = 'waiting' OR status = 'running' LIMIT 1",
    }
  },
  'graphile-worker': (url, onStart) => graphile(url, onStart, { localQueue: { size: 500 } }),
  'graphile-worker, refetch delay': (url, onStart) => graphile(url, onStart, { localQueue: PATIENT }),
  'graphile-worker, not batching': (url, onStart) => graphile(url, onStart, {}),
  'graphile-worker, producers share addJobs': (url, onStart) =>
    graphile(url, onStart, { localQueue: PATIENT, gathers: true }),
  async 'pg-boss'(connectionString, onStart) {
    const { default: PgBoss } = await import('pg-boss')
    const boss = await new PgBoss({ connectionString, max: 16 }).start()
    await boss.createQueue('job')
    for (let i = 0; i < 4; i++) {
      await boss.work('job', { batchSize: 5000, pollingIntervalSeconds: 0.5 }, async (jobs) => jobs.forEach(onStart))
      await sleep(125)
    }
    return {
      submit: (input) => boss.send('job', input),
      unfinished: "SELECT 1 FROM pgboss.job WHERE name = 'job' AND state < 'completed' LIMIT 1",
    }
  },
}

/** Each producer submits one job at a time. The clock stops when the database has none unfinished. */
function producers(query, { submit, unfinished }) {
  let count = 0
  return async function stretch({ ms = Infinity, jobs = Infinity }) {
    const [before, start] = [count, performance.now()]
    const produce = async () => {
      while (performance.now() < start + ms && count < before + jobs) await submit({ a: ++count, b: 1 })
    }
    await Promise.all(Array.from({ length: PRODUCERS }, produce))
    while ((await query(unfinished)).length > 0) await sleep(25)
    return { count, perSecond: ((count - before) * 1000) / (performance.now() - start) }
  }
}

export async function queueRate({ queue }) {
  const { url, query } = await postgresServer()
  const side = await queues[queue](url, () => {})
  const stretch = producers(query, side)
  await stretch({ ms: 2000 })
  const { count, perSecond } = await stretch({ ms: 6000 })
  if (side.tp) assert.equal((await query("SELECT count(*)::int FROM tpos.jobs WHERE status = 'done'"))[0].count, count)
  return perSecond
}

/**
 * Each job inserts a row, which says on which of the job's runs it did so. The number of jobs is fixed,
 * since producers that outrun the workers would leave a backlog of minutes.
 */
export async function sqlJobRate({ queue }) {
  const { url, query } = await postgresServer()
  await query('CREATE TABLE orders (id integer PRIMARY KEY, run integer NOT NULL)')
  const side = await queues[queue](url, async ({ a }, helpers) => {
    await helpers.query('INSERT INTO orders VALUES ($1, $2)', [a, helpers.job.attempts])
  })
  const submit = side.tp ? (input) => side.tp.submit('insert', input) : side.submit
  const stretch = producers(query, { ...side, submit })
  await stretch({ jobs: 3000 })
  const { count, perSecond } = await stretch({ jobs: 6000 })
  const [{ rows, runs }] = await query('SELECT count(*)::int AS rows, avg(run)::float8 AS runs FROM orders')
  console.error(`  (${queue}: ${runs.toFixed(3)} runs for each job)`)
  assert.equal(rows, count)
  assert(runs < MAX_RUNS_FOR_A_JOB)
  return perSecond
}

/** The median time from the call of submit to the first line of the handler. */
export async function queueLatency({ queue }) {
  const { url } = await postgresServer()
  let onStart
  const { submit, tp } = await queues[queue](url, () => onStart(process.hrtime.bigint()))
  const times = []
  for (let i = 0; i < 600; i++) {
    await sleep(10)
    const started = new Promise((resolve) => {
      onStart = resolve
    })
    const start = process.hrtime.bigint()
    if (tp) {
      const { id } = await tp.submit('now')
      // Asking sooner would add a look-up to what is being timed.
      onStart(await sleep(3).then(() => tp.result(id)))
    } else await submit({})
    times.push(Number((await started) - start) / 1e6)
  }
  return times.slice(300).sort((a, b) => a - b)[150]
}

export async function tpcb() {
  const { url, query } = await postgresServer()
  const tp = await executive(url)
  const accounts = SCALE * 100_000
  for (let from = 0; from < accounts; from += 10_000) await tp.call('open', { from, to: from + 10_000, cents: 0 })
  await query('VACUUM ANALYZE')
  await query('CHECKPOINT')
  const any = (count) => Math.floor(Math.random() * count)
  let lastId = 0
  const post = () =>
    tp.call('tpcb', {
      id: `${++lastId}`.padStart(10, '0'),
      account: any(accounts),
      teller: any(10 * SCALE),
      branch: any(SCALE),
      delta: any(10_001) - 5000,
    })
  const perSecond = await rate(PRODUCERS, () => post, TPCB_SECONDS * 1000)
  const sums = await query(
    "SELECT sum(value::text::int) FROM tpos.records WHERE table_name <> 'history' GROUP BY table_name",
  )
  assert.deepEqual(sums, Array(3).fill(sums[0]))
  return perSecond
}

export async function pgbench() {
  const { url, query } = await postgresServer()
  const run = (...flags) => execFileSync('pgbench', [...flags.map(String), url], { encoding: 'utf8', stdio: 'pipe' })
  const load = (seconds) => run('-n', '-M', 'prepared', '-c', PRODUCERS, '-j', 2, '-T', seconds)
  run('-i', '-q', '-s', SCALE)
  await query('CHECKPOINT')
  load(2)
  return Number(/^tps = ([\d.]+)/m.exec(load(TPCB_SECONDS))[1])
}
