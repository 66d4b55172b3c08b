// Bulky values travel in another form than small ones. A program must not be able to tell.

import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { begin, failure, folder, isolations, latch, root, script, startWith } from './support/executive.js'
import { isLong } from './support/long.js'

const module = join(root, 'test/fixtures/values.js')
const list = (length, make) => Array.from({ length }, (_, i) => make(i))
const jsonBytes = (value) => Buffer.byteLength(JSON.stringify(value))

const prose = 'He said "no",\n\tand left C:\\. '.repeat(4000)
const awkward = 'é—😀\ud800"\n\0'
const rows = (length = 1000) => list(length, (i) => ({ id: i, name: `row ${i}`, price: i / 7, at: new Date(i * 1e9) }))

const bulky = {
  'a lone string': prose,
  'two-byte text with lone surrogates': { text: awkward.repeat(20_000) },
  'megabytes of text': prose.repeat(40),
  'strings of a few KB': list(50, (i) => prose.slice(i, i + 3000)),
  'text deep inside': { a: [new Map([[prose, new Set([awkward, prose])]])], b: undefined, c: 5n },
  'text beside bytes': { prose, small: Buffer.from('abc'), large: new Float64Array(20_000).fill(1.5) },
  'text beside what looks like a tag': { prose, tag: { $tpos: 'Date', value: 0 } },
  numbers: [...list(20_000, (i) => (i % 2 ? i : Math.sin(i))), -0, Number.NaN, -Infinity],
  dates: list(5000, (i) => new Date(i * 1e12)),
  rows: rows(),
}

describe.each(isolations)('in a %s', (isolation) => {
  const start = (settings, options) => startWith({ processors: [{ module, isolation, ...settings }], ...options })

  test('bulky values arrive whole as input, progress, message and result, also through a spawn', async () => {
    const tp = await start()
    for (const [name, value] of Object.entries(bulky)) {
      const seen = []
      const keep = (arrival) => seen.push(arrival)
      seen.push(await tp.call('everyWay', value, { onProgress: keep, onMessage: keep }))
      seen.push(await tp.call('spawned', value, { onMessage: keep }))
      expect(seen, name).toStrictEqual(Array(5).fill(value))
    }
  })

  test('calls in flight together each get their own value', async () => {
    const tp = await start()
    const values = list(60, (i) => (i % 3 ? { i, text: prose.slice(i * 1000) } : rows(i * 20)))
    expect(await Promise.all(values.map((value) => tp.call('echo', value)))).toStrictEqual(values)
  })

  test.runIf(isolation === 'thread' || isLong)('text beyond what shared memory holds arrives whole', async () => {
    const tp = await start({ maxInput: '64MiB', maxOutput: '64MiB', core: '256MiB' })
    const texts = list(7, (i) => `${i}${i % 2 ? awkward : 'é'}`.repeat(300_001))
    const value = [...texts, ...list(6, (i) => `${i}`.repeat(1_000_001))]
    for (const echoed of await Promise.all(list(3, () => tp.call('echo', value))))
      expect(echoed.map((text, i) => text === value[i])).toEqual(value.map(() => true))
  })

  test('a value is as it was when it was sent', async () => {
    const tp = await start()
    const input = rows()
    const seen = []
    const keep = (arrival) => seen.push(arrival)
    const call = tp.call('changeAfterSending', input, { onProgress: keep, onMessage: keep })
    input[0].at.setTime(7)
    input[1].name = 'changed'
    await call
    expect(seen).toStrictEqual([rows(), rows()])
  })

  test('a second attempt gets the same input', async () => {
    const tp = await start({}, { store: join(folder(), 'tpos.db') })
    const { file, release } = latch()
    const { outcome } = await begin(tp, 'losesOnce', { file, value: rows() })
    await tp.call('keep', 1)
    release()
    expect(await outcome).toStrictEqual([2, rows()])
  })

  test('a buffer beside rows can be transferred', async () => {
    const tp = await start()
    const bytes = Buffer.alloc(100_000, 7)
    const result = await tp.call('echo', { rows: rows(), bytes }, { transfer: [bytes] })
    expect([bytes.length, result]).toStrictEqual([0, { rows: rows(), bytes: Buffer.alloc(100_000, 7) }])
  })

  test('the limits count escapes, to the byte', async () => {
    const text = awkward.repeat(5000)
    const size = jsonBytes(text)
    const outcome = async (limits, ...call) =>
      (await start(limits)).call(...call).then(
        () => 'fits',
        ({ code }) => code,
      )
    const result = { text: awkward, times: 5000 }
    for (const [short, expected] of [
      [0, 'fits'],
      [1, 'TOO_LARGE'],
    ]) {
      expect(await outcome({ maxInput: size - short }, 'echo', text)).toBe(expected)
      expect(await outcome({ maxOutput: size - short }, 'repeat', result)).toBe(expected)
      expect(await outcome({ maxOutput: 2 * size + 16 - short }, 'repeat', { ...result, isSentToo: true })).toBe(
        expected,
      )
    }
  })

  test('an error names the field, however far in it is', async () => {
    const tp = await start()
    expect((await failure(tp.call('echo', [...rows(), { url: /x/ }]))).message).toMatch(
      /^input\[1000\]\.url is an inst/,
    )
    expect((await failure(tp.call('spoil', rows()))).message).toMatch(/^result\[1000\]\.format is a function/)
  })

  test('bulky values can be stored: as records, jobs, keyed calls and mail', async () => {
    const tp = await start({}, { store: join(folder(), 'tpos.db') })
    const value = { prose, rows: rows(100), bytes: Buffer.from('abc') }
    expect(await tp.call('keep', value)).toStrictEqual(value)
    expect(await tp.result((await tp.submit('spawned', value)).id)).toStrictEqual(value)
    for (const _ of [1, 2]) expect(await tp.call('echo', value, { key: 'k' })).toStrictEqual(value)
    await tp.call('post', value)
    for await (const letter of tp.mailbox('box')) {
      expect(letter.value).toStrictEqual(value)
      break
    }
  })
})

test('`maxBytes` counts waiting input as JSON, to the byte', async () => {
  const value = { text: awkward.repeat(1000), numbers: list(1000, Math.sin) }
  const second = async (maxBytes) => {
    const tp = await startWith({ processors: [module], maxBytes })
    const [, outcome] = await Promise.allSettled([tp.call('echo', value), tp.call('echo', value)])
    return outcome.reason?.code
  }
  expect([await second(2 * jsonBytes(value)), await second(2 * jsonBytes(value) - 1)]).toEqual([
    undefined,
    'OVERLOADED',
  ])
})

test('a copy that answers faster than the host asks leaves the event loop its turns', async () => {
  const tp = await startWith({ processors: [module] })
  await tp.call('echo', 0)
  let hasTurned = false
  setImmediate(() => {
    hasTurned = true
  })
  let calls = 0
  for (; calls < 100 && !hasTurned; calls++) {
    const answer = tp.call('echo', calls)
    // Past the dispatch, and then blocked until the answer is on its way.
    await new Promise((resolve) => process.nextTick(resolve))
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3)
    await answer
  }
  expect(calls).toBeLessThan(10)
})

test('without WebAssembly, long text is still sent and still counted', async () => {
  const body = `delete globalThis.WebAssembly
    const text = '"é—'.repeat(1000)
    console.log(await tp.call('echo', text) === text, await tp.call('echo', text + 'x').catch(({ code }) => code))`
  expect((await script(body, { module, maxInput: 7002 })).stdout).toBe('true TOO_LARGE\n')
})
