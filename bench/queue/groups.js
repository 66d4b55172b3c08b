// Jobs that run one at a time, in order, in each of many groups.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { gathered } from '../gathered.js'
import { postgresServer } from '../postgres-server.js'
import { hold, newSite, settle } from './site.js'

const GROUPS = 1000
const HELD_ORIGINALS = 1000

const groupOf = (n) => `g${n % GROUPS}`
const numbers = (from, to) => Array.from({ length: to - from }, (_, i) => from + i)

/** Each producer submits one job at a time. A job waits for the last of its group to be stored, so that it has a place in the order. */
async function produce(submit, producers, from, to) {
  const latest = new Map()
  let next = from
  const producer = async () => {
    while (next < to) {
      const n = next++
      const stored = Promise.resolve(latest.get(groupOf(n))).then(() => submit(n))
      latest.set(groupOf(n), stored)
      await stored
    }
  }
  await Promise.all(Array.from({ length: producers }, producer))
}

/** The first quarter of the jobs warms up, and the rest are timed. `reach` waits until so many are done, and says how many are. */
async function timed({ jobs, isStored }, { submit, producers, reach, analyze }) {
  const stretch = async (from, to) => {
    if (!isStored) await produce(submit, producers, from, to)
    if (!isStored && from === 0) await analyze?.()
    return [await reach(to), performance.now()]
  }
  const [first, from] = await stretch(0, jobs / 4)
  const [last, to] = await stretch(jobs / 4, jobs)
  return ((last - first) * 1000) / (to - from)
}

/** `ran` has the number of each job, in the order that they ran. */
function check(ran, jobs, isOrdered) {
  assert.equal(ran.length, jobs)
  assert.equal(new Set(ran).size, jobs)
  if (!isOrdered) return
  const latest = new Map()
  for (const n of ran) {
    assert(n > (latest.get(groupOf(n)) ?? -1), `job ${n} ran after job ${latest.get(groupOf(n))} of its group`)
    latest.set(groupOf(n), n)
  }
}

async function ranIn(tp) {
  const results = []
  for (let page = []; results.length === 0 || page.length > 0; results.push(...page.map(({ result }) => result)))
    page = await tp.jobs({ status: 'done', limit: 1000, after: page.at(-1)?.id })
  return results.sort((a, b) => a[1] - b[1]).map(([n]) => n)
}

async function fillHeldGroup(site, held) {
  const tp = await site.start()
  await hold(tp, 'held')
  const originals = numbers(0, Math.min(held, HELD_ORIGINALS))
  await Promise.all(originals.map((n) => tp.submit('ordered', n, { group: 'held' })))
  await tp.close()
  if (held > HELD_ORIGINALS) await site.copyJobs(held / HELD_ORIGINALS - 1, 1)
  await site.settle()
}

export async function groupRate({
  folder,
  store,
  keyword,
  isStored,
  held,
  jobs = store === 'SQLite' ? 100_000 : 40_000,
}) {
  const site = await newSite(store, folder)
  const isOrdered = keyword === 'ordered'
  const submitTo = (queue) => (n) => queue.submit(keyword, n, isOrdered ? { group: groupOf(n) } : undefined)
  if (held !== undefined) await fillHeldGroup(site, held)
  if (isStored) {
    const { createProducer } = await import('tpos/producer')
    const producer = await createProducer({ store: site.store })
    await produce(submitTo(producer), GROUPS, 0, jobs)
    await producer.close()
    await site.settle()
  }
  const tp = await site.start()
  const reach = async (count) => {
    while (tp.stats().committed < count) await sleep(5)
    return tp.stats().committed
  }
  const perSecond = await timed({ jobs, isStored }, { submit: submitTo(tp), producers: site.producers, reach })
  check(await ranIn(tp), jobs, isOrdered)
  if (held) assert.equal((await tp.backlog()).ordered.waiting, held)
  return perSecond
}

/**
 * The handler runs on the main thread. With its local queue, graphile-worker 0.17.3 runs
 * several jobs of a named queue at once, so that side is not held to any order.
 */
export async function namedQueueRate({ jobs, isStored, concurrentJobs, batches, hasLocalQueue }) {
  const { Logger, makeWorkerUtils, run } = await import('graphile-worker')
  const { url: connectionString, query } = await postgresServer()
  const logger = new Logger(() => () => {})
  const producer = await makeWorkerUtils({ connectionString, logger, maxPoolSize: 8 })
  await producer.migrate()
  // Jobs that are added together would otherwise share the time by which they are ordered.
  const since = Date.now() - jobs
  const specOf = (n) => ({ identifier: 'job', payload: { n }, queueName: groupOf(n), runAt: new Date(since + n) })
  const submitAll = (all) => producer.addJobs(all.map(specOf))
  if (isStored) {
    await submitAll(numbers(0, jobs))
    await settle(query)
  }
  const ran = []
  const worker = {
    connectionString,
    concurrentJobs,
    maxPoolSize: concurrentJobs + 1,
    ...(batches && { completeJobBatchDelay: 0, failJobBatchDelay: 0 }),
    ...(hasLocalQueue && { localQueue: { size: 500 } }),
  }
  await run({ preset: { worker }, logger, taskList: { job: ({ n }) => void ran.push(n) }, noHandleSignals: true })
  const reach = async (count) => {
    while (ran.length < count) await sleep(5)
    while (count === jobs && (await query('SELECT 1 FROM graphile_worker._private_jobs LIMIT 1')).length > 0)
      await sleep(5)
    return ran.length
  }
  // So that graphile-worker is not timed on plans that were made for empty tables.
  const analyze = () => query('ANALYZE')
  const perSecond = await timed({ jobs, isStored }, { submit: gathered(submitAll), producers: 64, reach, analyze })
  check(ran, jobs, !hasLocalQueue)
  return perSecond
}
