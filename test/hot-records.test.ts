import { describe, expect, test } from 'vitest'
import { badDisk, canFault } from './support/bad-disk.js'
import { inFlight, ledgerProgram, openLedger } from './support/ledger.js'
import { isLong } from './support/long.js'
import { newSchema } from './support/postgres.js'
import { newStore, notebook } from './support/store.js'

const places = {
  'threads on SQLite': () => openLedger(),
  'processes on SQLite': () => openLedger({ isolation: 'process' }),
  memory: () => openLedger({}, { store: ':memory:' }),
  PostgreSQL: () => openLedger({}, { store: newSchema() }),
}
const upTo = (count) => Array.from({ length: count }, (_, i) => i)
const ascending = (values) => values.toSorted((a, b) => a - b)

/** Makes `count` calls to learn from, and as many again. Gives all results, and the reruns for each of the later calls. */
async function afterLearning(tp, count, call) {
  const first = await inFlight(16, count, call)
  const before = tp.stats().conflicts
  const later = await inFlight(16, count, call)
  return { results: [...first, ...later], reruns: (tp.stats().conflicts - before) / count }
}

describe.each(Object.keys(places))('with %s', (place) => {
  // The host does the learning, and so learns alike wherever the copies and the records are.
  const learning = test.runIf(isLong || ['threads on SQLite', 'PostgreSQL'].includes(place))

  learning.each(['INCREASE', 'PARENT'])(
    '%s on one record stops running twice, and loses no update',
    async (keyword) => {
      const tp = await places[place]()
      const { results, reruns } = await afterLearning(tp, 300, () => tp.call(keyword, {}))
      expect(ascending(results)).toEqual(upTo(600))
      expect(reruns).toBeLessThan(0.25)
    },
  )

  learning('a handler that waits learns to queue for the records that its input names', async () => {
    const tp = await places[place]()
    const { reruns } = await afterLearning(tp, 150, (i) =>
      tp.call('SLOW_TRANSFER', { from: i % 5, to: (i + 1 + (i % 3)) % 5, waitMs: 1 }),
    )
    expect(reruns).toBeLessThan(0.25)
    expect(Object.values(await tp.call('TABLE', 't')).reduce((a, b) => a + b)).toBe(0)
  })

  test('units that take the first row of a scan each get another, and stop running twice', async () => {
    const tp = await places[place]()
    await tp.call('FILL', 600)
    const { results, reruns } = await afterLearning(tp, 300, () => tp.call('POP'))
    expect(ascending(results.map(Number))).toEqual(upTo(600))
    expect(reruns).toBeLessThan(0.25)
  })

  learning('a keyword that runs once stops failing on a hot record', async () => {
    const tp = await places[place]()
    const { results } = await afterLearning(tp, 150, () => tp.call('ONCE', {}).catch(({ code }) => code))
    const seen = results.filter((result) => result !== 'CONFLICT')
    expect([ascending(seen), results.slice(150).includes('CONFLICT')]).toEqual([upTo(seen.length), false])
  })

  test('cancellations, jobs, keys and blind writes among hot units lose no update', async () => {
    const tp = await places[place]()
    const kinds = [
      () => tp.call('INCREASE', {}),
      (i) => tp.call('INCREASE', {}, { key: `${i}` }),
      () => tp.submit('INCREASE', {}).then(({ id }) => tp.result(id)),
      () => tp.call('PARENT', {}),
      () => tp.call('SHOW', { how: 'send' }),
      (i) => tp.call('PUT', ['t', 'other', i]),
      (i) => {
        const signal = AbortSignal.timeout(i % 5)
        return tp.call('INCREASE', {}, { signal }).catch(({ code }) => expect(code).toBe('CANCELLED') && undefined)
      },
    ]
    const calls = isLong ? 1400 : 560
    const seen = (await inFlight(32, calls, (i) => kinds[i % kinds.length](i))).filter((n) => n !== undefined)
    expect([ascending(seen), await tp.call('GET', 'n'), tp.stats().active]).toEqual([upTo(seen.length), seen.length, 0])
  })
})

describe.runIf(canFault)('when a sync fails with successors in the pipeline', () => {
  /**
   * Heats a record up to 400 with SHOW, stalls the next sync, and makes calls until they have read values
   * that are not durable. Then it makes the calls in `late`, lets the sync fail, and gives all that callers were told.
   */
  async function failSync(late) {
    const store = newStore()
    const notes = notebook()
    const { stdout, stderr } = await ledgerProgram(
      store,
      `import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
      import { setTimeout as sleep } from 'node:timers/promises'
      const disk = (name) => process.env.BAD_DISK + '/' + name
      const notes = ${JSON.stringify(notes.file)}
      const noted = () => (existsSync(notes) ? readFileSync(notes, 'utf8') : '')
      const told = []
      const tell = (value) => told.push(value)
      const call = (keyword, input) => tp.call(keyword, { notes, ...input }, { onProgress: tell, onMessage: tell })
        .then(tell, (error) => tell(error.seen ?? error.code))
      for (let round = 0; round < 20; round++) await Promise.all(Array.from({ length: 20 }, () => tp.call('SHOW', {})))

      writeFileSync(disk('slow'), '')
      const calls = Array.from({ length: 5 }, () => call('SHOW', {}))
      while (!noted().includes('SHOW 404')) await sleep(1)
      const count = noted().length
      calls.push(...${JSON.stringify(late)}.map(([keyword, input]) => call(keyword, input)))
      while (noted().length === count) await sleep(1)
      // A round trip through the copies, so that whatever the late calls could show has had its chance.
      for (let i = 0; i < 20; i++) await tp.call('GET', 'n')
      const early = { told: [...told], noted: noted().slice(count).trim().split('\\n') }
      writeFileSync(disk('sync'), '')
      rmSync(disk('slow'))
      while (!told.some((value) => typeof value === 'string')) await sleep(1)
      rmSync(disk('sync'))
      await Promise.all(calls)
      console.log(JSON.stringify({ early, told, last: await tp.call('SHOW', {}) }))
      process.kill(process.pid, 'SIGKILL')`,
      { env: badDisk() },
    )
    expect(stderr).toBe('')
    const outcome = JSON.parse(stdout)
    expect(await (await openLedger({}, { store })).call('GET', 'n')).toBe(outcome.last + 1)
    return outcome
  }
  const numbers = (told) => told.filter((value) => typeof value === 'number')

  test('successors run before the sync, and none of them commits or is answered on what it read', async () => {
    const { early, told, last } = await failSync([['SHOW', { how: 'send' }]])
    expect(early).toEqual({ told: [], noted: ['SHOW 405'] })
    expect(told.length - numbers(told).length).toBeGreaterThan(0)
    expect(ascending([...new Set(numbers(told))])).toEqual(upTo(last - 400).map((i) => 400 + i))
  })

  test.each(['return', 'throw'])('a unit that read ahead and then did only %s is not answered', async (how) => {
    const { early, told, last } = await failSync([['SHOW', { how }]])
    expect(early).toEqual({ told: [], noted: ['SHOW 405'] })
    expect(Math.max(...numbers(told), 400)).toBeLessThanOrEqual(last)
  })

  test.each(['progress', 'spawn'])('%s after reading ahead shows only durable values', async (how) => {
    const { early } = await failSync([['SHOW', { how }]])
    const shown = [
      ...early.told,
      ...early.noted.filter((line) => line.startsWith('NOTE')).map((line) => +line.slice(5)),
    ]
    expect([early.noted[0], shown.filter((seen) => seen !== 400)]).toEqual(['SHOW 405', []])
  })

  test('a handler that runs once sees only durable values, and is not failed for a write that was not', async () => {
    const { early } = await failSync([['ONCE', {}]])
    expect(early).toEqual({ told: [], noted: ['ONCE 400'] })
  })
})
