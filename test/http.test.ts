import { once } from 'node:events'
import { request } from 'node:http'
import { getRequestListener } from '@hono/node-server'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { describe, expect, onTestFinished, test } from 'vitest'
import { authenticate, served } from './support/network.js'
import { open } from './support/store.js'

const basic = (user, password = 'pw') => ({ authorization: `Basic ${btoa(`${user}:${password}`)}` })
const listening = async (server) => {
  onTestFinished(() => server.close().closeAllConnections())
  if (!server.listening) await once(server, 'listening')
  return `http://127.0.0.1:${server.address().port}/api`
}

/** Each gives a `fetch` for paths. */
const mounts = {
  async listen(tp) {
    const { url } = await tp.listen()
    return (path, init) => fetch(url + path, init)
  },
  Hono(tp) {
    const app = new Hono().all('/api/*', ({ req }) => tp.fetch(req.raw))
    return (path, init) => app.request(`/api${path}`, init)
  },
  async Express(tp) {
    const url = await listening(
      express()
        .use('/api', getRequestListener(tp.fetch, { overrideGlobalObjects: false }))
        .listen(0, '127.0.0.1'),
    )
    return (path, init) => fetch(url + path, init)
  },
  async Fastify(tp) {
    const app = Fastify().register(async (routes) => {
      routes.removeAllContentTypeParsers()
      routes.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body, done) => done(null, body))
      routes.all('/api/*', ({ method, headers, host, url, body }) =>
        tp.fetch(new Request(`http://${host}${url}`, { method, headers, body })),
      )
    })
    await app.listen({ host: '127.0.0.1', port: 0 })
    const url = await listening(app.server)
    return (path, init) => fetch(url + path, init)
  },
}

async function start(mount, options) {
  const tp = await open({}, { authenticate, ...options })
  const send = await mounts[mount](tp)
  const ask = async (path, init) => {
    const response = await send(path, { ...init, headers: { ...basic('ann'), ...init?.headers } })
    return Object.defineProperty([response.status, await response.json()], 'headers', { value: response.headers })
  }
  return {
    ...tp,
    ask,
    post: (path, input, headers) => ask(path, { method: 'POST', body: JSON.stringify(input), headers }),
  }
}

/** The errors of calls that were admitted, and so have a transaction. */
const ADMITTED = ['KEY_REUSED', 'ABORTED', 'E_MINE', 'CRASHED', 'TIMEOUT']
const problem = (status, code) => [
  status,
  { error: { code, message: expect.any(String), ...(ADMITTED.includes(code) && { transaction: expect.any(Number) }) } },
]

describe.each(Object.keys(mounts))('through %s', (mount) => {
  test('a call gives its result and messages, and a key makes it run once', async () => {
    const tp = await start(mount)
    const script = [
      ['increase', 't', 'n'],
      ['send', 'é'],
      ['read', 'user'],
    ]
    expect(await tp.post('/call/do', script, { 'idempotency-key': 'k' })).toEqual([
      200,
      { result: [0, 'ann'], messages: ['é'] },
    ])
    expect(await tp.post('/call/DO', script, { 'idempotency-key': '"k"' })).toEqual([200, { result: [0, 'ann'] }])
    expect(await tp.post('/call/DO', [], { 'idempotency-key': 'k' })).toEqual(problem(422, 'KEY_REUSED'))
    expect([await tp.post('/call/ECHO'), await tp.ask('/health')]).toEqual([
      [200, { result: null }],
      [200, { status: 'ok' }],
    ])
  })

  test('a job is submitted and followed, by its own user only', async () => {
    const tp = await start(mount)
    const [status, { id }] = await tp.post('/submit/ECHO?delay=300ms', 5)
    expect([status, await tp.ask(`/result/${id}`)]).toEqual([202, [202, { status: 'delayed' }]])
    expect(await tp.ask(`/result/${id}?wait=10s`)).toEqual([200, { status: 'done', result: 5 }])
    expect(await tp.ask(`/result/${id}`, { headers: { authorization: 'Bearer good' } })).toEqual(
      problem(404, 'NOT_FOUND'),
    )
    const [, failing] = await tp.post('/submit/DO', [['fail', 'no']])
    expect(await tp.ask(`/result/${failing.id}?wait=10s`)).toEqual([
      200,
      { status: 'failed', error: { code: 'E_MINE', message: 'no' } },
    ])
  })

  test('each failure has a fitting status, and shows nothing of the server', async () => {
    const tp = await start(mount)
    const cases = [
      [() => tp.post('/call/ECHO', 1, basic('ann', 'wrong')), 401, 'BAD_IDENTITY'],
      [() => tp.post('/call/ADMIN', []), 403, 'FORBIDDEN'],
      [() => tp.post('/submit/INSIDE', []), 403, 'FORBIDDEN'],
      [() => tp.post('/call/ECHO', 1, { origin: 'https://elsewhere.example' }), 403, 'FORBIDDEN'],
      [() => tp.post('/call/NOBODY'), 404, 'UNKNOWN_KEYWORD'],
      [() => tp.post('/elsewhere'), 404, 'NOT_FOUND'],
      [() => tp.ask('/call/ECHO'), 405, 'BAD_CONFIG'],
      [() => tp.post('/call/ECHO?user=root'), 400, 'BAD_CONFIG'],
      [() => tp.post('/call/ECHO', 1, { 'idempotency-key': '' }), 400, 'BAD_CONFIG'],
      [() => tp.ask('/call/ECHO', { method: 'POST', body: '{oops' }), 400, 'INVALID_INPUT'],
      [() => tp.ask('/call/ECHO', { method: 'POST', body: '['.repeat(100_000) }), 413, 'TOO_LARGE'],
      [() => tp.post('/call/SMALL', 'x'.repeat(9000)), 413, 'TOO_LARGE'],
      [() => tp.post('/call/DO', [['abort']]), 422, 'ABORTED'],
      [() => tp.post('/call/DO', [['fail', 'no']]), 500, 'E_MINE'],
      [() => tp.post('/call/DO', [['exit']]), 500, 'CRASHED'],
      [() => tp.post('/call/DO?timeout=20ms', [['sleep', '1h']]), 504, 'TIMEOUT'],
    ]
    for (const [ask, status, code] of cases) expect(await ask()).toEqual(problem(status, code))
  })
})

test('overload and closing ask for another try', async () => {
  const tp = await start('listen', { maxTasks: 1 })
  const holder = await tp.stage([])
  const refused = await tp.post('/call/ECHO')
  expect([refused, refused.headers.get('retry-after')]).toEqual([problem(503, 'OVERLOADED'), '1'])
  const closing = tp.close()
  expect([await tp.ask('/health'), await tp.post('/call/ECHO')]).toEqual([
    [503, { status: 'closing' }],
    problem(503, 'CLOSED'),
  ])
  await Promise.all([holder.go(), closing])
})

test('values are plain JSON both ways', async () => {
  const tp = await start('listen')
  await tp.run([
    [
      'put',
      't',
      'a',
      [1n, new Date(0), new Date(Number.NaN), new Map([['k', new Set([1])]]), Buffer.from('ab'), Number.NaN],
    ],
  ])
  expect((await tp.post('/call/DO', [['get', 't', 'a']]))[1].result).toEqual([
    ['1', '1970-01-01T00:00:00.000Z', 'Invalid Date', [['k', [1]]], 'YWI=', 'NaN'],
  ])
  expect(await tp.post('/call/ECHO', { $tpos: 'BigInt', value: '1' })).toEqual([
    200,
    { result: { $tpos: 'BigInt', value: '1' } },
  ])
})

test('`fetch` serves nobody without `authenticate`, unless told to, and a stranger shares no key with the program', async () => {
  expect(await (await start('Hono', { authenticate: undefined })).post('/call/ECHO')).toEqual(problem(403, 'FORBIDDEN'))
  const tp = await start('Hono', { authenticate: undefined, anonymous: true })
  const script = [
    ['increase', 't', 'n'],
    ['read', 'user'],
  ]
  await tp.run(script, { key: 'k' })
  expect(await tp.post('/call/DO', script, { ...basic('root'), 'idempotency-key': 'k' })).toEqual([
    200,
    { result: [1] },
  ])
  expect(await tp.post('/call/ADMIN', [], basic('root'))).toEqual(problem(403, 'FORBIDDEN'))
  expect(await tp.ask(`/result/${(await tp.submit('ECHO')).id}`)).toEqual(problem(404, 'NOT_FOUND'))
})

test('a listed origin gets CORS headers, a foreign host name is refused, and so is a body past the limit', async () => {
  const origin = 'https://shop.example'
  const tp = await served({ origins: [origin] }, { hosts: ['api.example'], maxRecord: 1000 })
  const preflight = await fetch(`${tp.url}/call/ECHO`, { method: 'OPTIONS', headers: { origin } })
  expect([preflight.ok, preflight.headers.get('access-control-allow-origin')]).toEqual([true, origin])
  const statusOf = async (headers, body = '1') => {
    const sent = request(`${tp.url}/call/ECHO`, { method: 'POST', headers: { ...basic('ann'), ...headers } })
    sent.write(body)
    return (await once(sent.end(), 'response'))[0].resume().statusCode
  }
  const named = (host) => statusOf({ host, origin: `http://${host}` })
  expect([
    await named('api.example:80'),
    await named('localhost'),
    await named('rebound.example'),
    await statusOf({ origin: 'null' }),
  ]).toEqual([200, 200, 403, 403])
  expect(await statusOf({}, '1'.repeat(2000))).toBe(413)
})
