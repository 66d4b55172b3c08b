import { join } from 'node:path'
import { testProcessor } from 'tpos/testing'
import { expect, test } from 'vitest'
import { failure, folder, startWith } from './support/executive.js'

const SOURCE = `export default { name: 'memory', core: '32MiB', keywords: {
  ECHO: (value) => value,
  FILL: (view) => void view.fill(7),
  MAKE: (bare) => bare ? new SharedArrayBuffer(4) : (globalThis.kept = new Int32Array(new SharedArrayBuffer(4))),
  PEEK: () => globalThis.kept[0],
  WAIT(flag, tx) { Atomics.store(flag, 1, 1); Atomics.notify(flag, 1); return Atomics.wait(flag, 0, 0) },
  KEEP(view, tx) { tx.put('t', 'k', view); view.fill(9); return tx.get('t', 'k') },
  SPAWN: async (view, tx) => void (await tx.spawn('FILL', view)),
} }`
const shared = (bytes = 8) => new Uint8Array(new SharedArrayBuffer(bytes))

async function open(settings = {}) {
  const module = join(folder({ 'memory.mjs': SOURCE }), 'memory.mjs')
  return startWith({ processors: [{ module, maxCopies: 1, ...settings }], store: ':memory:' })
}

test('a thread shares the memory of a call, both ways', async () => {
  const tp = await open()
  const memory = new SharedArrayBuffer(64)
  const views = [new Float64Array(memory, 8, 2), Buffer.from(memory, 3, 5), new DataView(memory, 1, 2), memory]
  const own = Buffer.from('own')
  // The padding makes the value bulky, so that it travels as a tape.
  for (const padding of ['', 'x'.repeat(5000)]) {
    const back = await tp.call('ECHO', { padding, views, own })
    new Uint8Array(memory).fill(padding.length + 1)
    expect(back).toStrictEqual({ padding, views, own })
  }

  const bytes = shared()
  await tp.call('FILL', Buffer.from(bytes.buffer, 2, 3), { transfer: [bytes] })
  expect([...bytes]).toEqual([0, 0, 7, 7, 7, 0, 0, 0])
  ;(await tp.call('MAKE'))[0] = 5
  expect(await tp.call('PEEK')).toBe(5)

  const flag = new Int32Array(new SharedArrayBuffer(8))
  const waiting = tp.call('WAIT', flag)
  await Atomics.waitAsync(flag, 1, 0).value
  Atomics.store(flag, 0, 1)
  Atomics.notify(flag, 0)
  expect(await waiting).toMatch(/^(ok|not-equal)$/)

  const large = shared(100 * 2 ** 20)
  await tp.call('FILL', large)
  expect([large.at(-1), (await tp.call('ECHO', large)).length]).toEqual([7, large.length])
})

test('keys, jobs, records, members and terminals get the bytes of a view, and refuse a SharedArrayBuffer', async () => {
  const tp = await open()
  const terminal = await tp.connect()
  const ways = [
    (keyword, input) => tp.call(keyword, input, { key: `${Math.random()}` }),
    async (keyword, input) => tp.result((await tp.submit(keyword, input)).id),
    (keyword, input) => terminal.call(keyword, input),
  ]
  const view = shared(2)
  for (const send of ways) {
    await send('FILL', view)
    expect((await send('MAKE', false)).buffer).toBeInstanceOf(ArrayBuffer)
    for (const refused of [() => send('ECHO', view.buffer), () => send('MAKE', true)])
      expect((await failure(refused())).message).toContain('is a SharedArrayBuffer, which only')
  }
  await tp.call('SPAWN', view)
  expect([...view]).toEqual([0, 0])
  expect([[...(await tp.call('KEEP', view))], [...view]]).toEqual([
    [0, 0],
    [9, 9],
  ])
})

test('a child process gets the bytes of a view, and refuses a SharedArrayBuffer', async () => {
  const tp = await open({ isolation: 'process', core: '64MiB' })
  const view = shared(2)
  await tp.call('FILL', view)
  expect([[...view], [...(await tp.call('MAKE'))]]).toEqual([[0, 0], [0]])
  for (const refused of [() => tp.call('ECHO', view.buffer), () => tp.call('MAKE', true)])
    expect(await failure(refused())).toMatchObject({ code: 'BAD_VALUE' })
})

test('testProcessor shares memory as a thread does', async () => {
  const tp = await testProcessor({ name: 'p', keywords: { FILL: (view) => view.fill(7) } })
  const view = shared(2)
  ;(await tp.call('FILL', view))[0] = 1
  expect([...view]).toEqual([1, 7])
  await tp.close()
})
