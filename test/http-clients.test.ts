// What ordinary HTTP clients and load balancers do, byte by byte.
import { once } from 'node:events'
import { createConnection } from 'node:net'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import { served } from './support/network.js'

const MiB = 1024 * 1024
const head = (line, ...fields) => [line, ...fields, '', ''].join('\r\n')
const post = (path, ...fields) => head(`POST ${path} HTTP/1.1`, 'host: localhost', ...fields)
const GOOD = 'authorization: Bearer good'

function dial({ url }) {
  const socket = createConnection({ port: new URL(url).port, host: '127.0.0.1', allowHalfOpen: true })
  onTestFinished(() => socket.destroy())
  let unread = ''
  socket.on('data', (chunk) => {
    unread += chunk
  })
  return {
    socket,
    ended: new Promise((resolve) => socket.on('end', resolve).on('error', resolve)),
    /** Resolves with the error, if the bytes could not be sent. */
    send: (bytes) => new Promise((resolve) => socket.write(bytes, (error) => resolve(error ?? undefined))),
    /** The next response. Every body ends in a brace. */
    async response() {
      while (!unread.endsWith('}')) await once(socket, 'data')
      const [headers, body] = unread.split('\r\n\r\n')
      unread = ''
      return { status: Number(headers.split(' ')[1]), headers, body: JSON.parse(body) }
    },
  }
}

test('an offer of h2c is ignored, with any kind of body, and the connection goes on', async () => {
  const peer = dial(await served())
  const offer = [GOOD, 'connection: Upgrade, HTTP2-Settings', 'upgrade: h2c', 'http2-settings: AAEAAEAA']
  const long = 'x'.repeat(300_000)
  const cases = [
    [null, post('/call/ECHO', ...offer)],
    [21, `${post('/call/ECHO', ...offer, 'content-length: 2')}21`],
    [long, post('/call/ECHO', ...offer, `content-length: ${long.length + 2}`), `"${long}"`],
    [12, post('/call/ECHO', ...offer, 'transfer-encoding: chunked'), '1\r\n1\r\n', '1\r\n2\r\n0\r\n\r\n'],
  ]
  for (const [result, ...pieces] of cases) {
    for (const piece of pieces) await peer.send(piece)
    expect((await peer.response()).body).toEqual({ result })
  }
})

test('a refusal reaches a client that sends its whole body before it reads, and an endless body is cut off', async () => {
  const tp = await served({}, { maxRecord: '1MiB' })
  const body = Buffer.alloc(12 * MiB, '1')
  const sized = [`content-length: ${body.length}`, 'connection: close']
  const cases = [
    [413, post('/call/ECHO', GOOD, ...sized), ''],
    [413, `${post('/call/ECHO', GOOD, 'transfer-encoding: chunked')}${body.length.toString(16)}\r\n`, '\r\n0\r\n\r\n'],
    [401, post('/call/ECHO', ...sized), ''],
    [404, post('/nowhere', ...sized), ''],
    [431, post('/call/ECHO', `cookie: ${'x'.repeat(20_000)}`, ...sized), ''],
  ]
  for (const [status, before, after] of cases) {
    const peer = dial(tp)
    expect(await peer.send(Buffer.concat([Buffer.from(before), body, Buffer.from(after)]))).toBeUndefined()
    expect([(await peer.response()).status, await peer.ended]).toEqual([status, undefined])
  }
  for (const start of [post('/call/ECHO', 'content-length: 9999999999'), 'not HTTP\r\n']) {
    const peer = dial(tp)
    await peer.send(start)
    let sent = 0
    while (sent < 200 * MiB && !(await peer.send(body))) sent += body.length
    expect([sent > 48 * MiB, sent < 120 * MiB]).toEqual([true, true])
  }
})

test('an idle connection is kept for 75 s or for `keepAlive`, whatever the time to log on', async () => {
  const tp = await served({}, { logonTimeout: 100 })
  const [kept, brief] = [dial(tp), dial(await tp.listen({ keepAlive: 200 }))]
  const health = head('GET /health HTTP/1.1', 'host: localhost')
  await Promise.all([kept.send(health), brief.send(health)])
  expect((await kept.response()).headers).toContain('Keep-Alive: timeout=75')
  await brief.ended
  await kept.send(health)
  expect((await kept.response()).status).toBe(200)
})

test('only `/health` is served with no `Host`, or with an unknown one', async () => {
  const tp = await served()
  const cases = [
    [200, 'GET /health HTTP/1.0'],
    [200, 'GET /health?full HTTP/1.1'],
    [200, 'GET /health HTTP/1.1', 'host: pool.internal'],
    [400, 'GET /metrics HTTP/1.1'],
    [403, 'GET /result/health HTTP/1.1', 'host: pool.internal'],
    [403, 'GET /metrics?/health HTTP/1.1', 'host: pool.internal'],
  ]
  for (const [status, ...request] of cases) {
    const peer = dial(tp)
    await peer.send(head(...request))
    expect([request, (await peer.response()).status]).toEqual([request, status])
  }
})

test('a call goes on when its client hangs up as soon as it has sent it', async () => {
  const tp = await served()
  const body = '[["put","t","k",1]]'
  const { socket } = dial(tp)
  socket.end(post('/call/DO', GOOD, `content-length: ${body.length}`) + body, () => socket.destroy())
  await expect.poll(() => tp.run([['get', 't', 'k']])).toEqual([1])
})

test('a compressed body is read within the size limit, and an unknown encoding gets 415', async () => {
  const tp = await served()
  const large = Buffer.alloc(16 * MiB + 1, ' ')
  const cases = [
    ['gzip', gzipSync('21'), 200],
    ['Deflate', deflateSync('21'), 200],
    ['br', brotliCompressSync('21'), 200],
    ['identity', '21', 200],
    ['gzip', gzipSync(large, { level: 1 }), 413, 'the decompressed body is over the limit'],
    ['gzip', '21', 400, 'not valid gzip'],
    ['gzip, br', '21', 415, 'one of gzip, deflate, br'],
    ['compress', '21', 415, 'not "compress"'],
  ]
  for (const send of [fetch, tp.fetch]) {
    for (const [encoding, body, status, words] of cases) {
      const headers = { authorization: 'Bearer good', 'content-encoding': encoding }
      const response = await send(new Request(`${tp.url}/call/ECHO`, { method: 'POST', headers, body }))
      const { result, error } = await response.json()
      expect([response.status, result ?? error.message]).toEqual([status, words ? expect.stringContaining(words) : 21])
      expect(response.headers.get('accept-encoding')).toBe(status === 415 ? 'gzip, deflate, br' : null)
    }
  }
})

test("an error's body has the number under which the log has its transaction", async () => {
  const tp = await served()
  const init = { method: 'POST', headers: { authorization: 'Bearer good' }, body: '[["fail","no"]]' }
  const { error } = await (await fetch(`${tp.url}/call/DO`, init)).json()
  expect(error).toEqual({ code: 'E_MINE', message: 'no', transaction: expect.any(Number) })
  expect(tp.logs.at(-1)).toMatchObject({ tx: error.transaction, message: 'a remote request failed: no' })
})
