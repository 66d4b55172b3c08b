import { testProcessor } from 'tpos/testing'
import { expect, onTestFinished, test, vi } from 'vitest'
import { folder, node, start } from './support/executive.js'

const TIMERS = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate']

const naps = {
  name: 'naps',
  keywords: {
    ECHO: async (value) => value,
    async NAP(duration, tx) {
      await tx.sleep(duration)
      tx.add('naps', 'taken', 1)
      return 'awake'
    },
    PARENT: (depth, tx) => (depth > 0 ? tx.spawn('PARENT', depth - 1) : tx.spawn('NAP', '1h')),
    ALONE: { limit: { running: 1 }, run: (_, tx) => tx.sleep('1h') },
  },
}

async function open() {
  const tp = await testProcessor(naps)
  onTestFinished(() => tp.close())
  return tp
}

test('with all that vitest can fake, calls, jobs, terminals, deadlines and close go on in real time', async () => {
  const started = Date.now()
  vi.useFakeTimers({ now: 0, toFake: [...TIMERS, 'queueMicrotask', 'Date', 'performance', 'hrtime'] })
  onTestFinished(() => void vi.useRealTimers())
  const [local, threaded] = [await open(), await start({}, { store: ':memory:' })]
  for (const tp of [local, threaded]) {
    expect(await Promise.all([tp.call('ECHO', 1), tp.call('ECHO', 2)])).toEqual([1, 2])
    expect(await tp.result((await tp.submit('ECHO', 3, { delay: 5 })).id)).toBe(3)
    expect(await (await tp.connect()).call('ECHO', 4)).toBe(4)
    await tp.schedule('hourly', 'ECHO', { every: '1h' })
    expect(Number((await tp.schedules())[0].nextAt)).toBeGreaterThan(started)
  }
  expect(await local.call('NAP', 5)).toBe('awake')
  await expect(local.call('NAP', '1h', { deadline: 20 })).rejects.toMatchObject({ code: 'TIMEOUT' })
  await Promise.all([local.close(), threaded.close()])
})

test('fakes that are there before the import hang nothing, and the process still exits by itself', async () => {
  const cwd = folder({
    'nap.mjs': `export default { name: 'nap', keywords: { NAP: (ms, tx) => tx.sleep(ms).then(() => ms) } }`,
    'main.mjs': `
      import { mock } from 'node:test'
      import nap from './nap.mjs'
      mock.timers.enable()
      performance.now = () => 0
      const { nextTick } = process
      globalThis.queueMicrotask = process.nextTick = () => {}
      const [{ createExecutive }, { testProcessor }] = [await import('tpos'), await import('tpos/testing')]
      const seen = []
      for (const tp of [await testProcessor(nap), await createExecutive({ processors: ['./nap.mjs'], store: ':memory:' })]) {
        seen.push(...(await Promise.all([tp.call('NAP', 1), tp.call('NAP', 2)])))
        seen.push(await tp.result((await tp.submit('NAP', 3, { delay: 5 })).id))
        seen.push(await tp.call('NAP', '1h', { timeout: 20 }).catch(({ code }) => code))
        if (tp.drain) await tp.close()
      }
      process.nextTick = nextTick
      console.log(seen.join())`,
  })
  expect(await node(['main.mjs'], { cwd })).toMatchObject({ status: 0, stdout: '1,2,3,TIMEOUT,1,2,3,TIMEOUT\n' })
})

test('drain skips the sleeps of calls, jobs, spawned members and those who wait for a limit', async () => {
  const tp = await open()
  const calls = Promise.all([tp.call('NAP', '1h'), tp.call('PARENT', 2), tp.call('ALONE'), tp.call('ALONE')])
  await tp.submit('NAP', '1h', { delay: '1h' })
  await tp.drain({ skip: '2h' })
  expect([await calls, await tp.records('naps')]).toEqual([['awake', 'awake', undefined, undefined], { taken: 3 }])
})

test('a sleep uses up skipped time, and drain waits for what is left of a sleep', async () => {
  const tp = await open()
  const { id } = await tp.submit('ECHO', 1, { delay: '90m' })
  await tp.submit('NAP', 3_600_050)
  await tp.drain({ skip: '1h' })
  expect([await tp.records('naps'), (await tp.status(id)).status]).toEqual([{ taken: 1 }, 'delayed'])
})
