// The time of `backlog()` and of pages of `jobs`, in a store of a given size.
import assert from 'node:assert/strict'
import { hold, newSite } from './site.js'

const ORIGINALS = 1000
const HELD_GROUPS = 5
const PAGE = 100
const SAMPLES = 100

/** Of every ten jobs, five are done, three wait, one is delayed and one has failed. */
async function submitOriginal(tp, n) {
  const options = { user: `u${n % 7}`, group: `g${Math.floor(n / 10) % HELD_GROUPS}` }
  if (n % 10 < 3) return tp.submit('ordered', n, options)
  if (n % 10 === 3) return tp.submit('plain', n, { ...options, delay: '1h' })
  const { id } = await tp.submit(n % 10 === 4 ? 'failing' : 'plain', n, options)
  return tp.result(id).catch((error) => assert.equal(error.code, 'ABORTED'))
}

const times = (length, act) => Promise.all(Array.from({ length }, (_, n) => act(n)))

async function filled(site, jobs) {
  const first = await site.start()
  await times(HELD_GROUPS, (n) => hold(first, `g${n}`))
  await times(ORIGINALS, (n) => submitOriginal(first, n))
  await first.close()
  await site.copyJobs(jobs / ORIGINALS - 1, HELD_GROUPS)
  await site.settle()
  return site.start()
}

/** Gives the median milliseconds of each look-up, as JSON. Every page is full, so both sizes read as many jobs. */
export async function lookupTimes({ folder, store, jobs }) {
  const tp = await filled(await newSite(store, folder), jobs)
  // These come last, where a search from the oldest job would take longest to find them.
  const submitLate = (keyword, options) => times(PAGE + 1, (n) => tp.submit(keyword, n, { delay: '1h', ...options }))
  const [{ id: after }] = await submitLate('rare', { user: 'rare', group: 'rare' })
  await submitLate('ordered', { user: 'u0', group: 'rare' })
  const filters = {
    'the first page': {},
    'a page near the end': { after },
    'status: waiting': { status: 'waiting' },
    'status: failed': { status: 'failed' },
    'status: done, and a common group': { status: 'done', group: 'g1' },
    'a common user': { user: 'u1' },
    'a rare keyword': { keyword: 'rare' },
    'a rare user': { user: 'rare' },
    'a rare group': { group: 'rare' },
    'a status and keyword, rare together': { status: 'delayed', keyword: 'ordered' },
  }
  const counts = await tp.backlog()
  assert.deepEqual(
    [counts.ordered.waiting, counts.plain.delayed, counts.failing.failed],
    [3, 1, 1].map((n) => (n * jobs) / 10),
  )
  const medians = { 'backlog()': await medianMs(() => tp.backlog()) }
  for (const [name, filter] of Object.entries(filters)) {
    const page = await tp.jobs({ ...filter, limit: PAGE })
    const matches = (job) => Object.keys(filter).every((field) => field === 'after' || job[field] === filter[field])
    assert.equal(page.filter(matches).length, PAGE, name)
    medians[`jobs, ${name}`] = await medianMs(() => tp.jobs({ ...filter, limit: PAGE }))
  }
  return JSON.stringify(medians)
}

/** The first half of the samples warms up. A slow look-up gets fewer. */
async function medianMs(lookUp) {
  const samples = []
  for (const end = performance.now() + 2000; samples.length < 2 * SAMPLES && performance.now() < end; ) {
    const start = performance.now()
    await lookUp()
    samples.push(performance.now() - start)
  }
  const warm = samples.slice(Math.floor(samples.length / 2)).sort((a, b) => a - b)
  return warm[Math.floor(warm.length / 2)]
}
