import { expect, test } from 'vitest'
import { failure, latch, startWith, tools } from './support/executive.js'
import { isLong } from './support/long.js'
import { authenticate, logOn, relay } from './support/network.js'
import { newSchema, nodes, psql } from './support/postgres.js'
import { notebook, open } from './support/store.js'

const which = ['read', 'shared']
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, i) => work(i)))

test('nodes that fight over a few records lose no update, and no call fails', async () => {
  const all = await nodes(3)
  const calls = isLong ? 600 : 180
  await times(calls, (i) =>
    all[i % 3].run([
      ['increase', 't', `${i % 2}`],
      ['increase', 't', 'all'],
      ['add', 't', 'adds', 1],
    ]),
  )
  expect(await all[0].table()).toEqual({ 0: calls / 2, 1: calls / 2, all: calls, adds: calls })
  expect(await psql(all[0].store, "SELECT value::text::int AS n FROM records WHERE key = 'all'")).toEqual([
    { n: calls },
  ])
  await expect.poll(() => psql(all[0].store, 'SELECT * FROM holds')).toEqual([])
})

test.each([
  ['an absent key', ['get', 't', 'b'], ['get', 't', 'a'], [1]],
  ['a scan', ['scan', 't'], ['scan', 't'], [[['b', 1]]]],
])('there is no write skew between nodes through %s', async (_, mine, theirs, seen) => {
  const [a, b] = await nodes(2)
  const staged = await a.stage([mine], [['put', 't', 'a', 1]])
  await b.run([theirs, ['put', 't', 'b', 1]])
  expect(await staged.go()).toEqual(seen)
})

test('a long unit finishes beside a stream of short ones on another node', async () => {
  const [a, b] = await nodes(2)
  let isGoing = true
  const stream = times(8, async () => {
    while (isGoing) await b.run([['add', 't', 'n', 1]])
  })
  const [, attempt] = await a.run([
    ['scan', 't'],
    ['sleep', 100],
    ['put', 'sums', 'x', 1],
    ['read', 'attempt'],
  ])
  isGoing = false
  await stream
  expect(attempt).toBeLessThan(6)
})

test.each(['listen=true', 'listen=false'])(
  'jobs go to a node that has their keyword, and any node can follow them (%s)',
  async (parameters) => {
    const store = newSchema(parameters)
    const stranger = await startWith({ processors: [tools], store })
    const worker = await open({}, { store })
    const { id } = await worker.submit('ECHO', 7, { delay: 50 })
    const failed = await worker.submit('DO', [['fail', 'no']])
    const paused = await worker.submit('DO', [['pause', latch().file]])
    expect([await stranger.result(id), (await failure(stranger.result(failed.id))).code]).toEqual([7, 'E_MINE'])
    await expect.poll(async () => (await worker.status(paused.id)).status).toBe('running')
    await stranger.cancel(paused.id)
    expect((await failure(worker.result(paused.id))).code).toBe('CANCELLED')
    await expect.poll(() => worker.stats().active, { timeout: 5000 }).toBe(0)
  },
)

test('a node takes no more than it can soon run, and the urgent first', async () => {
  const [a, b] = await nodes(2, '', { concurrency: 1, maxCopies: 1 })
  const gate = latch()
  const notes = notebook()
  const jobs = await times(40, () => a.submit('DO', [['pause', gate.file], ['note', notes.file, 'bulk'], which]))
  await expect.poll(() => [a, b].map((tp) => tp.stats().active > 0)).toEqual([true, true])
  expect(a.stats().active + b.stats().active).toBeLessThan(10)
  const urgent = await b.submit('DO', [['note', notes.file, 'urgent']], { priority: 90 })
  await expect
    .poll(async () => (await psql(a.store, 'SELECT status FROM jobs WHERE priority = 90'))[0].status)
    .toBe('running')
  gate.release()
  expect(new Set((await Promise.all(jobs.map(({ id }) => b.result(id)))).flat())).toEqual(new Set([0, 1]))
  await a.result(urgent.id)
  expect(notes.read().indexOf('urgent')).toBeLessThan(20)
})

test('a timer that one node set fires on another', async () => {
  const [a, b] = await nodes(2)
  const { id } = await a.submit('DO', [which], { delay: '1h' })
  await a.close()
  await psql(b.store, 'UPDATE jobs SET due_at = now_ms()')
  expect(await b.result(id)).toEqual([1])
})

test('a key that comes to several nodes at once runs once', async () => {
  const all = await nodes(3)
  const notes = notebook()
  const script = [['note', notes.file, 'ran'], ['sleep', 30], which]
  const results = await times(12, (i) => all[i % 3].call('ONCE', script, { key: 'k' }))
  expect([new Set(results.flat()).size, notes.read()]).toEqual([1, ['ran']])
  expect((await failure(all[1].call('ONCE', [], { key: 'k' }))).code).toBe('KEY_REUSED')
  await expect.poll(() => psql(all[0].store, 'SELECT * FROM keys_in_hand')).toEqual([])
})

test("a call's later steps stay on its node, so their messages reach the caller", async () => {
  const [a] = await nodes(3)
  const heard = []
  const last = [['send', 'last'], which]
  const results = await times(20, () =>
    a.run([['next', 'DO', [['next', 'DO', last, { after: 5 }]]]], { onMessage: (message) => heard.push(message) }),
  )
  expect([results, heard.length]).toEqual([Array(20).fill([0]), 20])
})

test('mail from any node is read once and in order, by one node at a time', async () => {
  const all = await nodes(2)
  const got = []
  const read = async (tp) => {
    for await (const { value, ack } of tp.mailbox('box')) {
      got.push(value)
      await ack()
      if (got.length % 10 === 0) return
    }
  }
  const readers = all.map(read)
  for (let n = 0; n < 20; n++) await all[n % 2].run([['send', n, { to: 'box' }]])
  await Promise.all(readers)
  expect(got).toEqual([...Array(20).keys()])
})

async function twoDoors() {
  const all = await nodes(2, '', {}, { authenticate })
  const urls = await Promise.all(all.map(async (tp) => (await tp.listen()).url))
  const line = await relay(urls[0])
  const turnTo = (i) => Object.assign(line, { target: urls[i], swallows: undefined }).cut()
  return { all, line, turnTo, terminal: await logOn(line.url) }
}

test('a terminal goes on at another node, and what was in flight takes effect once', async () => {
  const { all, line, turnTo, terminal } = await twoDoors()
  await terminal.begin('DO', [['ask', 'one', 'REPLY']])
  line.swallows = 'replies'
  const outcomes = Promise.all([
    terminal.call('DO', [['add', 't', 'call', 1], which]),
    terminal.answer([
      ['add', 't', 'answer', 1],
      ['ask', 'two', 'REPLY'],
    ]),
  ])
  await expect.poll(all[1].table).toEqual({ call: 1, answer: 1 })
  turnTo(1)
  expect(await outcomes).toMatchObject([[0], { reply: 'two' }])
  expect([(await terminal.answer([which])).reply, await all[1].table()]).toEqual([[1], { call: 1, answer: 1 }])
})

test('a request that a second node has said no to cannot commit on the first', async () => {
  const { all, turnTo, terminal } = await twoDoors()
  const gate = latch()
  const call = failure(
    terminal.call('ONCE', [
      ['pause', gate.file],
      ['add', 't', 'a', 1],
    ]),
  )
  await expect.poll(() => all[0].stats().active).toBe(1)
  turnTo(1)
  expect((await call).code).toBe('INTERRUPTED')
  gate.release()
  await expect.poll(() => all[0].stats().active).toBe(0)
  expect(await all[1].table()).toEqual({})
})
