import { createRequire } from 'node:module'
import { join } from 'node:path'
import { createProducer } from 'tpos/producer'
import { describe, expect, onTestFinished, test } from 'vitest'
import { failure, folder, latch, node, root } from './support/executive.js'
import { connection } from './support/postgres.js'
import { eventually, journal, openQueue, range, resultsOf, STORES } from './support/queue.js'

async function openProducer(store, logger) {
  const producer = await createProducer({ store, logger })
  onTestFinished(producer.close)
  return producer
}

describe.each(Object.entries(STORES))('on %s', (_, newStore) => {
  test("jobs that are queued before any executive get their keyword's spelling, priority and roles from the first", async () => {
    const store = newStore()
    const producer = await openProducer(store)
    const jobs = [
      await producer.submit('urgent', { tag: 1 }),
      await producer.submit('URGENT', { tag: 2 }, { priority: 5 }),
    ]
    const forbidden = await producer.submit('GUARDED', {}, { user: 'guest' })
    await producer.submit('LATER')
    expect(Object.keys(await producer.backlog()).length).toBeGreaterThanOrEqual(3)
    await openQueue(store)
    expect([await resultsOf(producer, jobs), (await failure(producer.result(forbidden.id))).code]).toEqual([
      [1, 2],
      'FORBIDDEN',
    ])
    expect(await producer.jobs({ keyword: 'urgent' })).toMatchObject([
      { keyword: 'URGENT', priority: 90 },
      { keyword: 'URGENT', priority: 5 },
    ])
    expect((await producer.backlog()).LATER.waiting).toBe(1)
  })

  test('a producer submits, follows, cancels, retries and schedules the work of a running executive', async () => {
    const store = newStore()
    const tp = await openQueue(store)
    const warnings = []
    const ignore = () => {}
    const warn = (_, text) => warnings.push(text)
    const producer = await openProducer(store, { debug: ignore, info: ignore, warn, error: ignore })
    const { log, reached, started } = journal()

    await Promise.all([producer.submit('URGNET'), producer.submit('URGNET')])
    expect(warnings).toEqual([expect.stringMatching(/URGNET.*spelling/)])

    const keyed = await producer.submit('urgent', { tag: 'once' }, { key: 'k', user: 'u' })
    expect([
      await tp.call('URGENT', { tag: 'once' }, { key: 'k', user: 'u' }),
      (await producer.status(keyed.id)).priority,
    ]).toEqual(['once', 90])
    expect((await failure(producer.submit('URGENT', {}, { key: 'k', user: 'u' }))).code).toBe('KEY_REUSED')
    expect((await failure(producer.submit('GUARDED', {}, { user: 'guest' }))).code).toBe('FORBIDDEN')

    const stuck = await producer.submit('WORK', { log, tag: 'stuck', gate: '/never', progress: ['half'] })
    const waited = failure(tp.result(stuck.id))
    const onProgress = () => producer.cancel(stuck.id)
    expect([(await failure(producer.result(stuck.id, { onProgress }))).code, (await waited).code]).toEqual([
      'CANCELLED',
      'CANCELLED',
    ])
    await reached('end')

    await failure(producer.result((await producer.submit('WORK', { log, tag: 'failing', fails: 1 })).id))
    expect(await producer.retryAll({ keyword: 'WORK' })).toBe(1)
    await reached('start', 3)
    await producer.schedule('tick', 'WORK', { every: 50, input: { log, tag: 'tick' } })
    await eventually(() => expect(started()).toContain('tick'))
  })

  test('several processes queue jobs in their order, and exit without `close`', async () => {
    const store = newStore()
    const { log, of } = journal()
    const dir = folder({
      'web.cjs': `require('tpos/producer').createProducer({ store: ${JSON.stringify(store)} }).then((producer) => {
        for (let tag = 0; tag < 50; tag++) producer.submit('ORDERED', { log: ${JSON.stringify(log)}, tag }, { group: process.argv[2] })
      })`,
    })
    const [, ...exits] = await Promise.all([
      openQueue(store),
      ...['a', 'b', 'c'].map((group) => node([join(dir, 'web.cjs'), group])),
    ])
    expect(exits).toMatchObject(Array(3).fill({ status: 0, stderr: '' }))
    await eventually(() => expect(of('end')).toHaveLength(150))
    for (const name of 'abc')
      expect(
        of('start')
          .filter(({ group }) => group === name)
          .map(({ tag }) => tag),
      ).toEqual(range(50))
  })

  test('closing finishes submissions and ends waits, and the jobs stay', async () => {
    const store = newStore()
    const producer = await openProducer(store)
    const { id } = await producer.submit('ECHO', 1)
    const [waiting, input] = [failure(producer.result(id)), { n: 2 }]
    const submitted = producer.submit('ECHO', input)
    input.n = 3
    await producer.close()
    expect([await waiting, await failure(producer.backlog())]).toMatchObject([
      { code: 'CLOSED', id },
      { code: 'CLOSED' },
    ])
    expect(await resultsOf(await openQueue(store), [{ id }, submitted])).toEqual([1, { n: 2 }])
  })
})

test("`client` queues a job in the application's transaction", async () => {
  const store = STORES.postgres()
  const [producer, client] = await Promise.all([openProducer(store), connection(store), openQueue(store)])
  const ids = {}
  for (const end of ['ROLLBACK', 'COMMIT']) {
    await client.query('BEGIN')
    ids[end] = (await producer.submit('GROUP', undefined, { client, group: 'g', debounce: 'd' })).id
    await client.query(end)
  }
  expect([(await failure(producer.status(ids.ROLLBACK))).code, await producer.result(ids.COMMIT)]).toEqual([
    'NOT_FOUND',
    'g',
  ])
})

test('on PostgreSQL a producer can be bundled, and starts no thread', async () => {
  const store = STORES.postgres()
  const { buildSync } = createRequire(createRequire(join(root, 'package.json')).resolve('tsup'))('esbuild')
  const dir = folder({
    'web.mjs': `import { createProducer } from 'tpos/producer'
      process.on('worker', () => console.log('a thread'))
      createProducer({ store: ${JSON.stringify(store)} }).then(async (producer) => {
        await producer.schedule('nightly', 'WORK', { cron: '0 2 * * *' })
        console.log(await producer.result((await producer.submit('ECHO', 'bundled')).id))
      })`,
  })
  const outfile = join(latch().file, 'web.cjs')
  buildSync({ entryPoints: [join(dir, 'web.mjs')], outfile, bundle: true, platform: 'node', logLevel: 'silent' })
  await openQueue(store)
  expect(await node([outfile])).toMatchObject({ status: 0, stdout: 'bundled\n', stderr: '' })
})

test('a producer needs a store that can be shared', async () => {
  expect((await failure(createProducer({ store: ':memory:' }))).message).toContain(
    'must be an SQLite file or a postgres:// URL',
  )
})
