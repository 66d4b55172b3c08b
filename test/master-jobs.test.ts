import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { connectMaster } from 'tpos'
import { expect, onTestFinished, test } from 'vitest'
import { failure } from './support/executive.js'
import { served } from './support/network.js'
import { newSchema } from './support/postgres.js'
import { open } from './support/store.js'

const token = 'the-secret-of-the-master'
const masterToken = { olga: token }
const later = { delay: '1h' }

test.each([
  ['in the process, on SQLite', (tp) => tp.master('olga'), () => undefined],
  ['over HTTP, on PostgreSQL', (tp) => connectMaster(tp.url, { token }), newSchema],
])('%s, the master counts, lists, retries and cancels jobs, and keeps schedules', async (_, masterOf, store) => {
  const tp = await served({ masterToken, store: store() })
  const master = masterOf(tp)
  const untilFixed = [
    ['get', 't', 'fixed'],
    ['failUnless', 1],
  ]
  const broken = await tp.submit('DO', untilFixed, { user: 'ann' })
  await failure(tp.result(broken.id))
  const ids = []
  for (const group of ['a', 'b', 'a', 'a']) ids.push((await tp.submit('ECHO', 'private', { ...later, group })).id)
  expect(await master.backlog()).toMatchObject({ DO: { failed: 1 }, ECHO: { waiting: 0, delayed: 4 } })

  const idsOf = async (options) => (await master.jobs(options)).map(({ id }) => id)
  expect(await idsOf({ keyword: 'echo', group: 'a', limit: 2 })).toEqual([ids[0], ids[2]])
  expect(await idsOf({ group: 'a', after: ids[2] })).toEqual([ids[3]])
  expect(await master.jobs({ status: 'failed' })).toMatchObject([
    { id: broken.id, user: 'ann', attempts: 1, endedAt: expect.any(Number), error: { message: 'saw undefined' } },
  ])
  expect(JSON.stringify(await master.jobs())).not.toMatch(/private|fixed/)

  await tp.run([['put', 't', 'fixed', 1]])
  expect([await master.retryAll({ user: 'ann' }), await tp.result(broken.id)]).toEqual([1, [1]])
  expect([await master.cancelAll({ group: 'a' }), await idsOf({ status: 'delayed' })]).toEqual([3, [ids[1]]])

  await master.schedule('nightly', 'ECHO', { cron: '0 2 * * *', timeZone: 'Asia/Tokyo', input: 'private' })
  const [schedule] = await master.schedules()
  expect(schedule).toMatchObject({ name: 'nightly', keyword: 'ECHO', cron: '0 2 * * *', isDeclared: false })
  expect(new Date(schedule.nextAt).getUTCHours()).toBe(17)
  expect([await master.unschedule('nightly'), await master.unschedule('nightly')]).toEqual([true, false])

  const changes = tp.logs.filter(({ level, by }) => level === 'warn' && by === 'olga')
  expect(changes.map(({ command }) => command).join(' ')).toBe(
    'retryAll retryAll cancelAll cancelAll schedule unschedule unschedule',
  )
  expect(JSON.stringify(changes)).toMatch(/has changed 3 jobs.*Asia\/Tokyo/)
  expect(JSON.stringify(changes)).not.toContain('private')

  for (const [give, cause] of [
    [() => master.jobs({ status: 'stuck' }), '"stuck"'],
    [() => master.jobs({ keywords: 'DO' }), '"keywords"'],
    [() => master.cancelAll({}), 'keyword'],
    [() => master.cancelAll({ user: '' }), '`user`'],
    [() => master.retryAll(), 'keyword'],
    [() => master.schedule('x', 'ECHO', { cron: 'nightly' }), 'nightly'],
    [() => master.schedule('x', 'ECHO'), 'cron'],
  ])
    expect(await failure(give())).toMatchObject({ code: 'BAD_CONFIG', message: expect.stringContaining(cause) })
  expect(await idsOf({ status: 'delayed' })).toEqual([ids[1]])
})

test('a job in full has its input, state, progress, stack and reason to wait, masked and cut', async () => {
  const tp = await open({}, { masterToken })
  const master = tp.master('olga')
  const full = async (...submission) => master.inspectJob((await tp.submit(...submission)).id)

  const input = { at: new Date(0), headers: { authorization: 'hunter2' }, url: 'postgres://u:hunter2@db/x' }
  const delayed = await full('ECHO', input, { ...later, key: 'k' })
  expect(delayed).toMatchObject({ key: 'k', why: `It is delayed until ${new Date(delayed.dueAt).toISOString()}.` })
  expect(delayed.input).toMatch(/1970-01-01T.*authorization: '\*\*\*'.*u:\*\*\*@db/s)

  await master.pause('ECHO')
  const huge = await full('ECHO', `${'x'.repeat(19_950)} postgres://u:${'hunter2'.repeat(20)}@db ${'y'.repeat(1e6)}`)
  expect([huge.input.length, huge.why]).toEqual([20_000, 'It waits in the store, and its keyword is paused.'])
  expect(huge.input).toMatch(/cut at 20,000 characters\)$/)
  expect(huge.input + delayed.input).not.toContain('hun')

  const steps = [
    ['progress', { done: 3, note: 'z'.repeat(500) }],
    ['next', 'DO', [['fail', 'no good']]],
  ]
  const { id } = await tp.submit('DO', steps)
  await failure(tp.result(id))
  expect(await master.inspectJob(id)).toMatchObject({
    status: 'failed',
    committedSteps: 1,
    state: "[ [ 'fail', 'no good' ] ]",
    why: undefined,
    error: {
      code: 'E_MINE',
      message: 'no good',
      stack: expect.stringMatching(/RangeError: no good\n +at .*script\.js/),
    },
  })

  const running = await tp.submit('DO', [steps[0], ['sleep', 20_000]])
  await expect.poll(async () => (await master.inspectJob(running.id)).progress).toContain('z'.repeat(500))
  expect((await master.jobs({ status: 'running' }))[0].progress).toMatch(/^\{ done: 3, .{150,170}\(cut at 200 /)
  await master.cancel(running.id)
})

test('a bulk command that outlasts a request gives its count in the end, and is in doubt if the line is lost', async () => {
  const tp = await open({}, { masterToken })
  const routes = []
  let losesOutcomes = false
  // It shortens the client's first wait to nothing, so that the command outlasts it.
  const proxy = createServer(async (request, response) => {
    const { url, method, headers } = request
    routes.push(url)
    if (losesOutcomes && url.includes('outcome')) return response.writeHead(504).end()
    const path = url.includes('outcome') ? url : url.replace('20s', '0s')
    const init = { method, headers: { authorization: headers.authorization }, body: await text(request) }
    const answer = await tp.fetch(new Request(`http://localhost${path}`, init))
    response.writeHead(answer.status, { connection: 'close' }).end(await answer.text())
  }).listen(0, '127.0.0.1')
  await once(proxy, 'listening')
  onTestFinished(() => void proxy.close())
  const master = connectMaster(`http://127.0.0.1:${proxy.address().port}`, { token })
  await Promise.all(Array.from({ length: 4000 }, (_, i) => tp.submit('ECHO', i, { ...later, group: `g${i % 2}` })))

  expect(await master.cancelAll({ group: 'g0' })).toBe(2000)
  expect(routes).toEqual(['/master/cancelAll?wait=20s', '/master/outcome?wait=20s'])
  losesOutcomes = true
  expect(await failure(master.cancelAll({ group: 'g1' }))).toMatchObject({
    code: 'IN_DOUBT',
    message: expect.stringContaining('cancelAll may be going on'),
  })
  await expect.poll(() => tp.jobs({ status: 'delayed' })).toEqual([])

  const init = { method: 'POST', headers: { authorization: `Bearer ${token}` }, body: '["of another node"]' }
  const unknown = await tp.fetch(new Request('http://localhost/master/outcome', init))
  expect((await unknown.json()).error.code).toBe('IN_DOUBT')
  await new Promise((resolve) => proxy.close(resolve))
  expect((await failure(master.cancelAll({ group: 'g1' }))).code).toBe('UNAVAILABLE')
})
