import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { failure, folder, node, tools } from './support/executive.js'
import { faultyLine, newSchema } from './support/postgres.js'
import { open } from './support/store.js'

const get = (tp, path) => tp.fetch(new Request(`http://localhost/${path}`))
const scrape = async (tp) => (await get(tp, 'metrics')).text()
const figure = (text, series) => Number(text.split(`\ntpos_${series} `)[1]?.split('\n')[0])
const depth = (text, keyword, status) => figure(text, `jobs{keyword="${keyword}",status="${status}"}`)

test('metrics give the depth and age of the stored backlog, and 0 once jobs have gone', async () => {
  const earlier = await open({ prefix: 'old.' })
  await earlier.submit('old.ECHO', 1, { delay: '1h' })
  await earlier.close()
  const tp = await open({}, { store: earlier.store, anonymous: true, masterToken: 'the-secret-of-the-master' })
  await tp.master('olga').pause('ECHO')
  const startedAt = Date.now()
  await Promise.all([tp.submit('ECHO'), tp.submit('ECHO')])
  await failure(tp.result((await tp.submit('DO', [['fail', 'no']])).id))

  const text = await scrape(tp)
  const depths = (text) => [
    depth(text, 'ECHO', 'waiting'),
    depth(text, 'DO', 'failed'),
    depth(text, 'old.ECHO', 'delayed'),
  ]
  expect([depths(text), depth(text, 'ONCE', 'running'), figure(text, 'backlog_stale')]).toEqual([[2, 1, 1], 0, 0])
  const age = figure(text, 'oldest_job_age_seconds{keyword="ECHO"}')
  expect(age).toBeGreaterThan(0)
  expect(age).toBeLessThan((Date.now() - startedAt + 50) / 1000)

  for (const status of ['waiting', 'failed', 'delayed']) await tp.cancelAll({ status })
  await expect.poll(() => depths(tp.metrics()), { timeout: 5000 }).toEqual([0, 0, 0])
})

test('metrics and health make no file for a store that is not in use, log nothing, and keep no process alive', async () => {
  const cwd = folder({
    'main.mjs': `import { createExecutive } from 'tpos'
      for (const store of [undefined, false]) {
        const tp = await createExecutive({ processors: [${JSON.stringify(tools)}], store, anonymous: true })
        const get = (path) => tp.fetch(new Request('http://localhost/' + path))
        console.log((await get('health')).status, (await (await get('metrics')).text()).match(/^tpos_backlog_stale.*/m)[0])
      }`,
  })
  const before = readdirSync(cwd)
  const { stdout, stderr } = await node([join(cwd, 'main.mjs')], { cwd })
  expect([stdout, stderr, readdirSync(cwd)]).toEqual(['200 tpos_backlog_stale 0\n'.repeat(2), '', before])
})

test('while PostgreSQL is away, health says so and metrics keep their last figures, until it is back', async () => {
  const line = await faultyLine(newSchema())
  const tp = await open({}, { store: line.url, anonymous: true })
  const health = () => get(tp, 'health').then(async (response) => [response.status, await response.json()])
  const figures = () => scrape(tp).then((text) => [depth(text, 'ECHO', 'delayed'), figure(text, 'backlog_stale')])
  await tp.submit('ECHO', 1, { delay: '1h' })
  expect([await health(), await figures()]).toEqual([
    [200, { status: 'ok' }],
    [1, 0],
  ])

  line.isDown = true
  line.cutAll()
  const [stale] = await Promise.all([
    figures(),
    expect.poll(health, { timeout: 10_000 }).toEqual([503, { status: 'failing', reason: 'the store is failing' }]),
  ])
  expect(stale).toEqual([1, 1])

  line.isDown = false
  await expect.poll(health, { timeout: 20_000 }).toEqual([200, { status: 'ok' }])
  await expect.poll(figures, { timeout: 20_000 }).toEqual([1, 0])
})
