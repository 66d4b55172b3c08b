import { join } from 'node:path'
import { MessageChannel, Worker } from 'node:worker_threads'
import { CamError, createNode, select } from 'tpos/cam'
import { describe, expect, onTestFinished, test } from 'vitest'
import { failure, folder } from './support/executive.js'

function newNode(options) {
  const node = createNode(options)
  onTestFinished(() => node.stop({ hard: true }))
  return node
}

/** Each gives a way to open the mailboxes of `node`. */
const transports = {
  'one thread': (node) => (name, options) => node.open(name, options),
  'a MessagePort'(node) {
    const { port1, port2 } = new MessageChannel()
    const near = newNode()
    node.serve(port1)
    onTestFinished(() => port1.close())
    return (name, options) => near.open(name, { ...options, port: port2 })
  },
  async WebSocket(node) {
    const near = newNode()
    const { url } = await node.listen()
    return (name, options) => near.open(`${url}/${encodeURIComponent(name)}`, options)
  },
}

const data = (value, end = 'record') => ({ type: 'data', value, end })
const codeOf = async (promise) => (await failure(promise)).code

describe.each(Object.keys(transports))('over %s', (transport) => {
  async function setUp(paths = [{}], more = {}) {
    const node = newNode()
    const mailbox = node.enable('B/é', { paths, ...more })
    const open = await transports[transport](node)
    async function pair(options) {
      const opening = open('B/é', options)
      const b = (await mailbox.receive()).accept()
      return [await opening, b]
    }
    return { node, mailbox, open, pair }
  }
  const pairOf = async (options) => (await setUp()).pair(options)

  test("the manual's example 1: a rejection carries its reason", async () => {
    const { mailbox, open } = await setUp()
    const opening = failure(open('B/é', { user: 'ann', option: { wants: 1n } }))
    for await (const offer of mailbox) {
      expect(offer).toMatchObject({ identity: { user: 'ann' }, option: { wants: 1n }, path: { mode: 'alternate' } })
      offer.reject(11)
      mailbox.disable()
    }
    expect(await opening).toBeInstanceOf(CamError)
    expect(await opening).toMatchObject({ code: 'REJECTED', reason: 11 })
    mailbox.disable()
    expect(await codeOf(open('B/é'))).toBe('MAILBOX_DISABLED')
  })

  test("the manual's examples 2 to 4: the turn is given, demanded, and the session ended", async () => {
    const { mailbox, pair } = await setUp()
    const [a, b] = await pair({ mode: 'alternate' })
    await a.send('one')
    await a.send('two', { end: 'turn' })
    expect([await b.receive(), a.hasTurn, b.hasTurn, await b.receive(), b.hasTurn]).toEqual([
      data('one'),
      false,
      false,
      data('two', 'turn'),
      true,
    ])
    expect(await codeOf(a.send('out of turn'))).toBe('SEND_VIOLATION')

    await b.send('never received')
    const demand = a.demandTurn(10)
    expect(await b.receive()).toEqual({ type: 'turn-demand', code: 10 })
    await b.send(undefined, { end: 'turn' })
    await demand
    await a.demandTurn(10)
    await a.send('three')
    expect([await b.receive(), a.tryReceive()]).toEqual([data('three'), undefined])

    expect(() => mailbox.disable()).toThrow(expect.objectContaining({ code: 'BUSY' }))
    await a.send('four', { end: 'session' })
    expect([await b.receive(), a.state, b.state]).toEqual([
      data('four', 'session'),
      'half-closed-out',
      'half-closed-in',
    ])
    await b.send('five', { end: 'turn' })
    await b.send('six', { end: 'session' })
    expect([await a.receive(), await a.receive(), a.state, b.state]).toEqual([
      data('five'),
      data('six', 'session'),
      'closed',
      'closed',
    ])
    mailbox.disable()
    expect([await codeOf(a.receive()), await codeOf(b.send(1)), await a.close()]).toEqual([
      'SESSION_CLOSED',
      'SESSION_CLOSED',
      undefined,
    ])
  })

  test("the manual's example 5: an open that is cancelled cannot be accepted", async () => {
    const { mailbox, open } = await setUp([{}], { maxSessions: 1 })
    const controller = new AbortController()
    const opening = codeOf(open('B/é', { signal: controller.signal }))
    const offer = await mailbox.receive()
    expect(await codeOf(open('B/é'))).toBe('MAILBOX_FULL')
    controller.abort()
    expect(await opening).toBe('CANCELLED')
    // Once there is room again, word of the cancellation has crossed.
    await expect.poll(() => codeOf(open('B/é', { timeout: 200 }))).toBe('TIMEOUT')
    expect(() => offer.accept()).toThrow(expect.objectContaining({ code: 'CANCELLED' }))
  })

  test('paths are tried in order, and each limit is the smaller', async () => {
    const paths = [
      { mode: 'alternate', code: 'text' },
      { mode: ['alternate', 'simultaneous'], code: ['binary', 'text'], maxSend: 100, maxReceive: 50, window: 9 },
    ]
    const { node, open, pair } = await setUp(paths)
    const [a, b] = await pair({
      mode: ['simultaneous', 'alternate'],
      code: 'binary',
      maxSend: 70,
      maxReceive: 80,
      window: 20,
    })
    const agreed = { mode: 'simultaneous', code: 'binary', window: 9 }
    expect([a.path, b.path]).toEqual([
      { ...agreed, maxSend: 50, maxReceive: 80 },
      { ...agreed, maxSend: 80, maxReceive: 50 },
    ])
    expect([
      await codeOf(a.send('text')),
      await codeOf(a.send(Buffer.alloc(60))),
      await codeOf(a.demandTurn()),
    ]).toEqual(['BAD_VALUE', 'TOO_LARGE', 'SEND_VIOLATION'])
    await a.send(Buffer.from('ab'), { end: 'turn' })
    expect([await b.receive(), a.hasTurn]).toEqual([data(Buffer.from('ab')), true])

    node.enable('NONE')
    expect(() => node.enable('NONE')).toThrow(expect.objectContaining({ code: 'DUPNAME' }))
    const refusals = [
      open('B/é', { mode: 'alternate-acceptor' }),
      open('B/é', { code: 'value' }),
      open('NONE'),
      open('NOBODY'),
      open('B/é', { windw: 1 }),
    ]
    expect(await Promise.all(refusals.map(codeOf))).toEqual([
      'DIALOG_MISMATCH',
      'PRESENTATION_MISMATCH',
      'DIALOG_MISMATCH',
      'MAILBOX_UNKNOWN',
      'BAD_CONFIG',
    ])
  })

  test('a send waits for credit, and interrupts go ahead of waiting data', async () => {
    const [a, b] = await pairOf({ mode: 'alternate-acceptor', window: 2 })
    const events = []
    a.on('attention', (event) => events.push(event))
    await Promise.all([b.send(1), b.send(2)])
    expect(await codeOf(b.send('given up', { timeout: 30 }))).toBe('TIMEOUT')
    const third = b.send(3)
    await b.attention(7)
    await b.telegram('first')
    expect([await codeOf(b.telegram('early', { timeout: 30 })), await codeOf(b.telegram('x'.repeat(139)))]).toEqual([
      'TIMEOUT',
      'TOO_LARGE',
    ])
    await expect.poll(() => events).toEqual([{ type: 'attention', code: 7 }])
    expect([await a.receive(), await a.receive()]).toEqual([events[0], { type: 'telegram', value: 'first' }])
    expect([await a.receive(), await third, await a.receive(), await a.receive()]).toEqual([
      data(1),
      undefined,
      data(2),
      data(3),
    ])
    await b.telegram('second')
  })

  test('values of every kind and size stream both ways, in order, to an orderly close', async () => {
    const [a, b] = await pairOf({ mode: 'simultaneous' })
    const values = [
      null,
      'a\nb\ud800',
      new Map([[1n, new Date(5)]]),
      new Float32Array([1]),
      ...Array(3).fill('é'.repeat(1_500_000)),
      ...Array.from({ length: 2000 }, (_, i) => i),
    ]
    const talk = async (session) => {
      const sending = Promise.all(values.map((value) => session.send(value))).then(() => session.close())
      const got = []
      for await (const { value } of session) got.push(value)
      await sending
      return got
    }
    expect(await Promise.all([talk(a), talk(b)])).toEqual(Array(2).fill([...values, undefined]))
  })

  test('an abort fails every pending and later call at both ends, with its code', async () => {
    const [a, b] = await pairOf()
    const pending = [a.receive(), b.receive(), b.demandTurn(), b.close()].map(failure)
    a.abort(42)
    await pending[1]
    const errors = await Promise.all([...pending.slice(1), ...[a.send(1), b.attention()].map(failure)])
    expect(errors).toMatchObject(Array(5).fill({ code: 'SESSION_ABORTED', reason: 42 }))
  })

  test('`select` waits on several, and passes none over', async () => {
    const { pair } = await setUp()
    const pairs = [await pair(), await pair()]
    const ends = pairs.map(([, b]) => b)
    expect(await codeOf(select(ends, { timeout: 10 }))).toBe('TIMEOUT')
    const first = select(ends)
    await pairs[1][0].send('x')
    expect(await first).toBe(ends[1])
    await pairs[0][0].send('y')
    await select([ends[0]])
    expect([await select(ends), await select(ends)].map((session) => session.tryReceive().value)).toEqual(['x', 'y'])
  })

  test('a gentle stop asks peers to close and ends the mailbox, and a hard one aborts', async () => {
    const { node, mailbox, open, pair } = await setUp()
    const [[a, b], [c]] = [await pair(), await pair()]
    await node.stop()
    expect([await a.receive(), await c.receive(), await mailbox.receive()]).toEqual([
      { type: 'close-request' },
      { type: 'close-request' },
      undefined,
    ])
    expect(['MAILBOX_DISABLED', 'NODE_UNREACHABLE']).toContain(await codeOf(open('B/é', { timeout: 2000 })))
    await Promise.all([a.close(), b.close()])
    await node.stop({ hard: true })
    expect(await codeOf(c.receive())).toBe('SESSION_ABORTED')
  })
})

test('a session with a worker thread is aborted when that thread dies', async () => {
  const code = `import { parentPort } from 'node:worker_threads'
    import { createNode } from 'tpos/cam'
    const node = createNode()
    const mailbox = node.enable('UPPER', { paths: [{}] })
    node.serve(parentPort)
    for await (const offer of mailbox) {
      const session = offer.accept('hello')
      await session.send((await session.receive()).value.toUpperCase(), { end: 'turn' })
    }`
  const worker = new Worker(join(folder({ 'upper.mjs': code }), 'upper.mjs'))
  const session = await newNode().open('UPPER', { port: worker })
  await session.send('a', { end: 'turn' })
  expect([session.option, await session.receive()]).toEqual(['hello', data('A', 'turn')])
  await worker.terminate()
  expect(await failure(session.receive())).toMatchObject({ code: 'SESSION_ABORTED', reason: undefined })
})

test('a node that authenticates shows its acceptor who has come, and a stranger nothing', async () => {
  const node = newNode({ authenticate: ({ token }) => token === 'good' && { user: 'ann', roles: ['r'] } })
  const mailbox = node.enable('B', { paths: [{}] })
  const listener = await node.listen()
  expect(await codeOf(node.open(`${listener.url}/NOBODY`, { token: 'bad' }))).toBe('BAD_IDENTITY')
  const opening = node.open(`${listener.url}/B`, { token: 'good', user: 'root' })
  const offer = await mailbox.receive()
  offer.accept()
  expect(offer.identity).toEqual({ user: 'ann', roles: ['r'], isVerified: true, address: '127.0.0.1' })
  const session = await opening
  await listener.close()
  expect([await codeOf(session.receive()), await codeOf(node.open(`${listener.url}/B`))]).toEqual([
    'SESSION_ABORTED',
    'NODE_UNREACHABLE',
  ])
})
