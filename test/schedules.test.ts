import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { defineProcessor } from 'tpos/processor'
import { testProcessor } from 'tpos/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import { failure, folder, latch, node, startWith } from './support/executive.js'
import { eventually, HOSTS, journal, openQueue, range, STORES, sharedQueue } from './support/queue.js'

const declaring = (schedule) => ({ keywords: { WORK: { schedule } } })
const source = (settings) => `export default { name: 'p', keywords: { TICK: { ${settings} run() {} } } }`

describe.each(HOSTS)('on %s', (host) => {
  const tp = sharedQueue(host)

  test('each occurrence is a job of its own, so a failure stops nothing', async () => {
    const { log, reached } = journal()
    await tp.schedule('failing', 'work', { every: 20, input: { log, fails: 1 } })
    await reached('failed', 3)
    const [{ lastJob, ...listed }] = await tp.schedules()
    expect(listed).toMatchObject({
      name: 'failing',
      keyword: 'WORK',
      nextAt: expect.any(Date),
      every: 20,
      isDeclared: false,
    })
    expect((await tp.status(lastJob)).keyword).toBe('WORK')
    expect([await tp.unschedule('failing'), await tp.unschedule('failing'), await tp.schedules()]).toEqual([
      true,
      false,
      [],
    ])
  })

  test('an occurrence is skipped while the last is unfinished, and the same name replaces', async () => {
    const { log, started, reached } = journal()
    const { file: gate, release } = latch()
    await tp.schedule('slow', 'WORK', { every: 10, input: { log, gate, tag: 'old' } })
    await eventually(() =>
      expect(tp.logs.filter(({ message }) => message.includes('"slow" skips')).length).toBeGreaterThan(3),
    )
    await tp.schedule('slow', 'WORK', { cron: '* * * * * *', input: { log, tag: 'new' } })
    release()
    await reached('start', 2)
    await tp.unschedule('slow')
    expect(started().slice(0, 2)).toEqual(['old', 'new'])
  })

  test.each([
    [{ cron: '61 * * * *' }, 'is "61 * * * *", which is not a cron line: Invalid value for minute: 61'],
    [{ cron: '0 0 30 2 *' }, 'names no time that will come'],
    [{ cron: '2031-01-01T00:00:00' }, 'submit with `at`'],
    [{ cron: '* * * * *', timeZone: 'Europe/Atlantis' }, '`timeZone` of the schedule "bad" must be a time zone'],
    [{ cron: '* * * * *', every: '1m' }, 'needs `cron` or `every`, and not both'],
    [{ every: 0 }, '`every` of the schedule "bad"'],
  ])('the schedule %j is refused', async (options, message) => {
    expect(await failure(tp.schedule('bad', 'WORK', options))).toMatchObject({
      code: 'BAD_CONFIG',
      message: expect.stringContaining(message),
    })
  })
})

test.each(Object.entries(STORES))(
  'on %s one job runs after downtime, and a schedule that leaves the code stops',
  async (_, newStore) => {
    const store = newStore()
    const { log, of, reached } = journal()
    const settings = declaring({ every: 250, input: { log } })
    const first = await openQueue(store, settings)
    expect((await failure(first.unschedule('WORK'))).message).toContain('is declared by its keyword')
    await first.close()
    const before = of('start').length
    await sleep(800)
    const second = await openQueue(store, settings)
    await reached('start', before + 3)
    const [one, , three] = (await second.jobs()).slice(before).map(({ submittedAt }) => submittedAt)
    expect(three - one).toBeGreaterThan(240)
    await second.close()
    const third = await openQueue(store)
    await eventually(async () => expect(await third.schedules()).toEqual([]))
  },
)

test('each occurrence is made once among nodes, and a rolling deploy changes the schedule once', async () => {
  const store = STORES.postgres()
  const { log, started, reached } = journal()
  const version = (tag) =>
    openQueue(store, declaring({ cron: tag === 'old' ? '* * * * * *' : '*/1 * * * * *', input: { log, tag } }))
  const old = await Promise.all(range(2).map(() => version('old')))
  const fresh = await version('new')
  await reached('start', 2)
  await Promise.all(old.map((tp) => tp.close()))
  await eventually(() => expect(started()).toContain('new'))
  const seconds = (await fresh.jobs()).map(({ submittedAt }) => Math.floor(submittedAt / 1000))
  expect([started().join(), new Set(seconds).size]).toEqual([
    expect.stringMatching(/^(old,)+(new,?)+$/),
    seconds.length,
  ])
})

test('a reload adds and removes a schedule, and is refused for a wrong cron line', async () => {
  const dir = folder({ 'p.mjs': source('') })
  const tp = await startWith({ processors: [join(dir, 'p.mjs')], store: join(dir, 'tpos.db') })
  const reload = (settings) => {
    writeFileSync(join(dir, 'p.mjs'), source(settings))
    return tp.reload('p')
  }
  await reload('schedule: { every: 20 },')
  await eventually(async () => expect(await tp.jobs({ status: 'done' })).not.toEqual([]))
  expect((await failure(reload("schedule: { cron: 'nightly' },"))).message).toContain(
    'keyword "TICK" of processor "p" is "nightly"',
  )
  await reload('')
  await eventually(async () => expect(await tp.schedules()).toEqual([]))
})

test('a schedule keeps its process alive, makes the default store, and needs a store', async () => {
  const dir = folder({
    'p.mjs':
      "export default { name: 'p', keywords: { TICK: { schedule: { every: 300 }, run: (_, tx) => tx.log.warn('tick') } } }",
    'main.mjs': `import { createExecutive } from 'tpos'
      await createExecutive({ processors: ['./p.mjs'], store: false }).catch((error) => console.log(error.message))
      const warn = (_, message) => tp.close().then(() => console.log(message))
      const tp = await createExecutive({ processors: ['./p.mjs'], logger: { ...console, info() {}, debug() {}, warn } })`,
  })
  expect((await node(['main.mjs'], { cwd: dir })).stdout).toMatch(/^TICK has a `schedule`: .*need a store.*\ntick\n$/)
})

test('`drain` skips to each occurrence within its time', async () => {
  const run = (_, tx) => tx.add('counts', 'nights', 1)
  const tp = await testProcessor(
    defineProcessor({ name: 'p', keywords: { NIGHT: { schedule: { cron: '0 2 * * *' }, run } } }),
  )
  onTestFinished(tp.close)
  await tp.drain({ skip: '7d' })
  await tp.drain({ skip: Infinity })
  expect(await tp.records('counts')).toEqual({ nights: 7 })
})
