import { describe, expect, test } from 'vitest'
import { failure, folder, latch, node } from './support/executive.js'
import { HOSTS, journal, openQueue, queue, STORES, sharedQueue } from './support/queue.js'

const keysOf = (of) => of('effect').map(({ key }) => key)

describe.each(HOSTS)('on %s', (host) => {
  const tp = sharedQueue(host)
  const job = async (...given) => tp.result((await tp.submit('CHARGE', ...given)).id)

  test.each([
    ['call', (input) => tp.call('CHARGE', input)],
    ['job', job],
  ])('a conflict does not repeat the effect of a %s', async (tag, run) => {
    const { log, of, reached } = journal()
    const { file: gate, release } = latch()
    const outcome = run({ log, gate, reads: tag })
    await reached('start')
    await tp.call('WORK', { tag })
    release()
    expect(await outcome).toEqual({ attempt: 2, values: keysOf(of).map((key) => ({ key, on: new Date(0) })) })
  })

  test('nor does a retry, a postponement or `retry`', async () => {
    const { log, of } = journal()
    const later = latch()
    const { id } = await tp.submit(
      'CHARGE',
      { log, names: ['a', 'b'], fails: 1, postponeUntil: later.file },
      { retries: 0 },
    )
    await failure(tp.result(id))
    await tp.retry(id)
    await failure(tp.result(id))
    const postponed = tp.submit('CHARGE', { log, names: ['c'], fails: 1, postponeUntil: later.file })
    setTimeout(later.release, 100)
    await tp.result((await postponed).id)
    expect(of('effect').map(({ name }) => name)).toEqual(['a', 'b', 'c'])
  })

  test('a throw is not remembered, and the next try has the same key', async () => {
    const { log, of } = journal()
    const { values } = await job({ log, throwsUntil: 3 })
    expect(keysOf(of)).toEqual(Array(3).fill(values[0].key))
  })

  test('each job, step, member and name has a key of its own', async () => {
    const { log, of } = journal()
    const input = {
      log,
      names: ['a', 'b'],
      next: true,
      spawns: [
        ['CHARGE', { log }],
        ['CHARGE', { log }],
      ],
    }
    await Promise.all([job(input), job(input), tp.call('CHARGE', input)])
    expect([keysOf(of).length, new Set(keysOf(of)).size]).toEqual([18, 18])
  })

  test('an effect that outlasts its timeout is waited for, and its value is kept', async () => {
    const { log, of } = journal()
    const { values, attempt } = await job({ log, effectMs: 600 }, { timeout: 400 })
    expect([attempt, keysOf(of)]).toEqual([2, [values[0].key]])
  })

  test('a name that is used again gives the same value, with a warning', async () => {
    const { log, of } = journal()
    const { values } = await job({ log, names: ['a', 'a'] })
    expect([of('effect').length, values[1], tp.logs.at(-1).message]).toEqual([
      1,
      values[0],
      expect.stringContaining('the name "a" again'),
    ])
  })

  test('a value that cannot be stored fails the job at once, and the effect still counts as done', async () => {
    const { log, of } = journal()
    const { id } = await tp.submit('UNPLAIN', { log })
    expect(await failure(tp.result(id))).toMatchObject({
      code: 'BAD_VALUE',
      message: expect.stringContaining('"mail" has run'),
    })
    await tp.retry(id)
    expect([await tp.result(id), of('effect').length]).toEqual([undefined, 1])
  })
})

test.each(['thread', 'process'])('a lost %s does not repeat an effect', async (isolation) => {
  const tp = await openQueue(STORES.sqlite(), { isolation })
  const { log, of } = journal()
  const { values, attempt } = await tp.result((await tp.submit('CHARGE', { log, exits: true })).id)
  expect([attempt, keysOf(of)]).toEqual([2, [values[0].key]])
})

test.each(Object.entries(STORES))(
  'on %s kill -9 repeats only an effect that was under way, with its key',
  async (_, newStore) => {
    const store = newStore()
    const [done, cut] = [journal(), journal()]
    const { file: gate, release } = latch()
    const inputs = [
      { log: done.log, gate },
      { log: cut.log, effectGate: gate },
    ]
    const dir = folder({
      'main.mjs': `import { createExecutive } from 'tpos'
      const tp = await createExecutive(${JSON.stringify({ processors: [queue], store })})
      for (const input of ${JSON.stringify(inputs)}) await tp.submit('CHARGE', input, { key: input.log })`,
    })
    const doomed = node([`${dir}/main.mjs`])
    await Promise.all([done.reached('start'), cut.reached('effect')])
    doomed.child.kill('SIGKILL')
    await doomed
    release()
    const tp = await openQueue(store)
    const [first, second] = await Promise.all(
      (await tp.jobs()).map(async ({ id }) => (await tp.result(id)).values[0].key),
    )
    expect([keysOf(done.of), keysOf(cut.of)]).toEqual([[first], [second, second]])
  },
)
