// Short ways to drive a store, for the conformance suites.
import { expect, onTestFinished } from 'vitest'

/** A wait that no test outlasts. */
export const LONG_MS = 3_600_000

export async function openStore(place, retention) {
  const store = place({ endedMs: 1e9, failedMs: 1e9, ...retention })
  await store.open(() => {})
  return store
}

/** Gives a function that opens a store for one test. `reopen` is a crash for the jobs that it leaves running. */
export function opener(newPlace) {
  return async function open(retention = {}, place = newPlace()) {
    const store = await openStore(place, retention)
    onTestFinished(() => store.close())
    return Object.assign(store, {
      reopen: () => store.close().then(() => open(retention, place)),
      openAnother: () => open(retention, place),
    })
  }
}

export const job = (id, fields) => ({
  id,
  keyword: 'K',
  priority: 50,
  input: '1',
  state: '',
  terms: '',
  steps: 0,
  delayMs: 0,
  ...fields,
})
export const keyed = (id, fingerprint = 'f', fields = {}) => job(id, { key: id, fingerprint, ...fields })
export const jobs = (names, fields) => names.split(' ').map((id) => job(id, fields))
/** Jobs whose group is the first letter of their id. */
export const grouped = (names, fields) => names.split(' ').map((id) => job(id, { group: id[0], ...fields }))
export const step = (keyword, fields) => ({ keyword, priority: 50, input: '', state: '', ...fields })
export const lane = (fields) => ({ keyword: 'K', priority: 50, limit: 100, bytes: 1e6, ...fields })

export const listed = (keyword, fields) => ({
  keyword,
  priority: 50,
  maxInput: 1000,
  rerun: true,
  isLimited: false,
  ...fields,
})
export const declare = (store, fields) =>
  store.declare({ keywords: [], schedules: [], processors: ['p'], isWhole: true, ...fields })

export const ids = (jobs) => jobs.map((each) => each.id)
export const find = async (store, id) => (await store.find([id]))[0]
export const statuses = async (store, names) => (await store.find(names.split(' '))).map((each) => each?.status)
export const claimed = async (store, fields) => (await store.claim([lane(fields)]))[0]
export const claim = async (store, fields) => (await claimed(store, fields)).jobs
export const claimIds = async (store, fields) => ids(await claim(store, fields)).join(' ')
export const offer = async (store, { id, lease }, fields) =>
  (await store.commit([{ change: { id, lease, ...fields } }]))[0]
export const eventually = (look) => expect.poll(look, { interval: 10, timeout: 20_000 })

export async function commit(store, unit) {
  expect(await store.commit([unit])).toEqual(['committed'])
}

export const submit = (store, submits) => commit(store, { submits })
export const change = (store, { id, lease }, fields) => commit(store, { change: { id, lease, ...fields } })
export const finish = (store, job, outcome = '') => change(store, job, { to: 'done', outcome })
export const fail = (store, job, outcome = '"oops"') => change(store, job, { to: 'failed', outcome })

/** Surveys and claims until the lane gives something. */
export async function claimWhenReady(store, fields) {
  let taken = []
  await eventually(async () => {
    await store.survey()
    taken = await claim(store, fields)
    return taken.length
  }).toBeGreaterThan(0)
  return taken
}
