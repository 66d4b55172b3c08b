import fc from 'fast-check'
import { expect, test } from 'vitest'
import { change, claim, ids, job, LONG_MS, step, submit } from '../driving.js'

// Some differ only in a case that SQL's `upper` does not know, and some mean something to SQL.
const KEYWORDS = ['Mail', 'MAIL', 'größe', 'GRÖSSE', "o'k%"]
const NAMES = ['ann', 'ANN', 'a_n', `é'"\\`]
const STATUSES = ['waiting', 'delayed', 'running', 'failed', 'done', 'cancelled']
const COUNTED = STATUSES.slice(0, 4)

const maybe = (values) => fc.oneof(fc.constant(undefined), fc.constantFrom(...values))
const keyword = fc.constantFrom(...KEYWORDS)
const filter = fc.record({
  status: maybe(STATUSES),
  keyword: maybe([...KEYWORDS, 'mail', 'Größe', '%']),
  user: fc.oneof(fc.constant(undefined), maybe(NAMES)),
  group: fc.oneof(fc.constant(undefined), maybe(NAMES)),
})
const newJob = fc.record({
  keyword,
  user: maybe(NAMES),
  group: maybe(NAMES),
  delayMs: fc.constantFrom(0, 0, 0, LONG_MS),
})
const ending = fc.oneof(
  fc.record({ to: fc.constantFrom('done', 'failed', 'failed'), outcome: fc.constant('1') }),
  fc.record({ to: fc.constant('retry'), outcome: fc.constant('1'), delayMs: fc.constantFrom(0, LONG_MS) }),
  fc.record({ to: fc.constant('next'), step: keyword.map((name) => step(name)), delayMs: fc.constantFrom(0, LONG_MS) }),
  fc.constantFrom({ to: 'released' }, { to: 'postponed', delayMs: LONG_MS }),
)
const round = fc.record({
  submits: fc.array(newJob, { minLength: 2, maxLength: 6 }),
  claims: keyword,
  endings: fc.array(ending, { minLength: 1, maxLength: 3 }),
  verb: fc.constantFrom('cancel', 'retry'),
  target: fc.nat(),
  inBulk: fc.boolean(),
  changeFilter: filter,
  listFilter: filter,
  hasUnstarted: fc.boolean(),
  limit: fc.integer({ min: 2, max: 12 }),
})

const statusOf = (job, unstarted) => (job.status === 'running' && unstarted.includes(job.id) ? 'waiting' : job.status)

const matches = (job, { status, keyword, user, group, unstarted }) =>
  (status === undefined || status === statusOf(job, unstarted)) &&
  (keyword === undefined || keyword.toUpperCase() === job.keyword.toUpperCase()) &&
  (user === undefined || user === job.user) &&
  (group === undefined || group === (job.group ?? job.user))

const isChangedBy = (verb, { status }) => (verb === 'retry' ? status === 'failed' : COUNTED.includes(status))

function backlogOf(model, unstarted) {
  const rows = {}
  for (const job of model.filter(({ status }) => COUNTED.includes(status))) {
    rows[job.keyword] ??= { waiting: 0, delayed: 0, running: 0, failed: 0 }
    rows[job.keyword][statusOf(job, unstarted)]++
  }
  return rows
}

function applyEnding(job, { to, delayMs, step }) {
  if (to === 'done' || to === 'next') job.steps++
  job.keyword = step?.keyword ?? job.keyword
  job.status = to === 'done' || to === 'failed' ? to : delayMs ? 'delayed' : 'waiting'
}

async function allPages(store, filter, limit) {
  const all = []
  for (;;) {
    const page = await store.list(filter, limit, all.at(-1))
    expect(page.length).toBeLessThanOrEqual(limit)
    expect(all).not.toContain(page[0]?.id)
    all.push(...ids(page))
    if (page.length < limit) return all
  }
}

async function allSlices(store, request) {
  const all = []
  let from: unknown
  do {
    const { changed, next } = await store.changeSlice({ ...request, from })
    expect(changed.length).toBeLessThanOrEqual(request.limit)
    all.push(...changed)
    from = next
  } while (from)
  return all
}

export function jobIndexModel(open) {
  test('counts, pages and slices agree with a plain list of jobs, whatever happens to them', async () => {
    const store = await open()
    const model = []
    const seen = { listed: 0, cancel: 0, retry: 0 }
    for (const each of fc.sample(round, Math.ceil(fc.readConfigureGlobal().numRuns / 5))) {
      const { verb, limit } = each
      const submits = each.submits.map(({ group, ...fields }, i) =>
        // The ids fall, so that their order is not that of submission.
        job(`j${1e6 - model.length - i}`, { ...fields, group: group === fields.user ? undefined : group }),
      )
      await submit(store, submits)
      model.push(...submits.map((job) => ({ ...job, status: job.delayMs ? 'delayed' : 'waiting' })))

      const oldest = model.filter((job) => job.status === 'waiting' && job.keyword === each.claims).slice(0, 4)
      const taken = await claim(store, { keyword: each.claims, limit: 4 })
      expect(ids(taken)).toEqual(ids(oldest))
      for (const [i, { lease }] of taken.entries()) Object.assign(oldest[i], { status: 'running', lease })
      for (const [i, job] of model.filter(({ status }) => status === 'running').entries()) {
        if (!each.endings[i]) break
        await change(store, job, each.endings[i])
        applyEnding(job, each.endings[i])
      }

      const unstarted = each.hasUnstarted ? ['nobody', ...ids(model.filter((_, i) => i % 2))] : []
      const target = model[each.target % model.length]
      const filter = { ...each.changeFilter, unstarted }
      const chosen = each.inBulk ? model.filter((job) => matches(job, filter)) : [target]
      const changed = chosen.filter((job) => isChangedBy(verb, job))
      if (each.inBulk) {
        expect(await allSlices(store, { verb, filter, limit }), JSON.stringify([verb, filter])).toMatchObject(
          changed.map(({ id, keyword, priority, steps }) => ({ id, keyword, priority, steps })),
        )
        seen[verb] += changed.length
      } else await store[verb](target.id)
      for (const job of changed) job.status = verb === 'retry' ? 'waiting' : 'cancelled'

      const rows = await store.backlog(unstarted)
      const counts = Object.fromEntries(rows.map(({ keyword, oldestMs, ...counts }) => [keyword, counts]))
      expect([counts, rows.length]).toEqual([backlogOf(model, unstarted), Object.keys(counts).length])
      const listFilter = { ...each.listFilter, unstarted }
      const listed = ids(model.filter((job) => matches(job, listFilter)))
      expect(await allPages(store, listFilter, limit), JSON.stringify(listFilter)).toEqual(listed)
      seen.listed += listed.length
    }
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(0)
  })
}
