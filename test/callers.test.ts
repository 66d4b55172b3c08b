import { subscribe, unsubscribe } from 'node:diagnostics_channel'
// What `authenticate` learns of a caller, and what it may say of one.
import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { failure } from './support/executive.js'
import { served } from './support/network.js'
import { open } from './support/store.js'

const WHO = [
  ['read', 'group'],
  ['read', 'context'],
]
const telling = ({ address, terminal }) => ({ user: 'ann', group: 'acme', context: { address, terminal } })
const post = (url, headers) => new Request(url, { method: 'POST', body: JSON.stringify(WHO), headers })
const resultOf = async (response) => (await (await response).json()).result

test('`authenticate` gets the address and the terminal, and gives a group and a context, by every way in', async () => {
  const tp = await served({ authenticate: telling })
  const address = '127.0.0.1'
  const call = () => post(`${tp.url}/call/DO`, { 'x-forwarded-for': '203.0.113.1' })
  const till = await tp.logOn({ terminal: 'till' })
  expect(await till.call('DO', WHO)).toEqual(['acme', { address, terminal: 'till' }])
  expect(await resultOf(fetch(call()))).toMatchObject(['acme', { address }])
  expect(await resultOf(tp.fetch(call(), { address: '::ffff:127.0.0.1' }))).toMatchObject(['acme', { address }])
  expect((await resultOf(tp.fetch(call(), { incoming: {} })))[1].address).toBeFalsy()
  expect((await failure(tp.fetch(call(), { address: 'here' }))).message).toContain('must be an IP address')
  const { id } = await (await fetch(post(`${tp.url}/submit/DO`))).json()
  expect(await tp.result(id)).toEqual(['acme', { address }])
})

test('the address is the one that a trusted proxy tells of', async () => {
  const tp = await served({ authenticate: telling, trustedProxies: ['10.0.0.0/8'] }, { trustedProxies: ['127.0.0.1'] })
  const headers = { 'x-forwarded-for': '198.51.100.1, 203.0.113.1, 10.0.0.1' }
  const call = () => post(`${tp.url}/call/DO`, headers)
  const answers = [fetch(call()), ...['10.1.1.1', '192.0.2.1'].map((address) => tp.fetch(call(), { address }))]
  const addresses = (await Promise.all(answers.map(resultOf))).map(([, { address }]) => address)
  expect(addresses).toEqual(['203.0.113.1', '203.0.113.1', '192.0.2.1'])

  const mailbox = tp.cam.enable('DESK', { paths: [{}] })
  const socket = new WebSocket(tp.url, 'tpos.cam.1', { headers })
  await once(socket, 'open')
  socket.send('o{"mailbox":"DESK","option":{"terminal":"not one"}}')
  const { identity } = await mailbox.receive()
  socket.terminate()
  expect([identity.address, identity.context]).toEqual(['203.0.113.1', { address: '203.0.113.1' }])
  expect((await failure(open({}, { trustedProxies: ['nginx'] }))).message).toContain('but it holds "nginx"')
})

test('a group or a context that cannot be used is left out, with one warning, and refuses nobody', async () => {
  const verdicts = {
    number: { group: 7 },
    record: { group: { id: 7 } },
    code: { context: { run() {} } },
    large: { context: 'x'.repeat(20_000) },
  }
  const groups = []
  const hear = ({ group }) => groups.push(group)
  subscribe('tpos:transaction:end', hear)
  onTestFinished(() => void unsubscribe('tpos:transaction:end', hear))
  const tp = await served({ authenticate: ({ token }) => ({ user: 'ann', ...verdicts[token] }) })
  for (const token of Object.keys(verdicts))
    expect((await tp.fetch(post('http://localhost/call/ECHO', { authorization: `Bearer ${token}` }))).status).toBe(200)
  expect(groups).toEqual(['7', 'ann', 'ann', 'ann'])
  expect(tp.logs.map(({ message }) => message).filter((text) => text.includes('is ignored'))).toEqual([
    expect.stringContaining('the `group` that `authenticate` gives must be text'),
    expect.stringContaining('context.run'),
  ])
})

test("a stale token shuts out neither another user's first call nor the master's", async () => {
  const masterToken = 'a-long-enough-master-token'
  const tp = await served({ masterToken })
  const status = async (path, token) =>
    (await fetch(tp.url + path, { method: 'POST', headers: { authorization: `Bearer ${token}` } })).status
  for (const [path, token] of [
    ['/call/ECHO', 'good'],
    ['/master/stats', masterToken],
  ]) {
    await Promise.all(Array.from({ length: 60 }, () => status(path, 'stale')))
    expect([await status(path, 'stale'), await status(path, token)]).toEqual([429, 200])
  }
})
