import { expect, test } from 'vitest'
import { begin, failure, latch, startWith, tools } from './support/executive.js'

test('a resident processor answers while a no-pass waits for core that it does not hold', async () => {
  const processors = [
    { module: tools, prefix: 'api.', core: '32MiB', resident: 1, maxCopies: 1 },
    { module: tools, prefix: 'fetch.', core: '64MiB' },
    { module: tools, prefix: 'report.', core: '64MiB', bypass: 0 },
  ]
  const tp = await startWith({ processors, core: '128MiB', policy: 'tpos' })
  await begin(tp, 'fetch.AWAIT', null, { timeout: '1m' })
  void failure(tp.call('report.ECHO'))
  for (let i = 0; i < 12; i++) expect(await tp.call('api.ECHO', i)).toBe(i)
  expect(tp.stats().bypasses).toBe(0)
  expect((await tp.inspect()).coreQueue.items).toMatchObject([{ keyword: 'report.ECHO', why: { reason: 'core' } }])
})

/** An executive in which `small` has just come back into core, with the longest tenure, and `large` waits for it. */
async function withTenure(bypass) {
  const processors = [
    { module: tools, prefix: 'small.', core: '60MiB' },
    { module: tools, prefix: 'large.', core: '80MiB', bypass },
  ]
  const tp = await startWith({ processors, core: '100MiB', policy: { name: 'long tenure', tenure: 1e6 } })
  await tp.call('large.ECHO')
  await begin(tp, 'small.AWAIT', null, { timeout: '1m' })
  void failure(tp.call('large.ECHO'))
  return tp
}

test('what passes under tenure shows in the statistics, the metrics and the reason for the wait', async () => {
  const tp = await withTenure(1)
  await Promise.all([1, 2, 3].map((n) => tp.call('small.ECHO', n)))
  const [{ bypassesLeft, why }] = (await tp.inspect()).coreQueue.items
  expect([bypassesLeft, why.reason, why.tenure.processor]).toEqual([1, 'core', 'tools'])
  expect(why.tenure.leftMs).toBeLessThanOrEqual(2000)
  expect(why.text).toContain(`"tools" has tenure for ${why.tenure.leftMs} ms more`)
  expect(tp.stats()).toMatchObject({ bypasses: 3, tenureBypasses: 3 })
  expect(await tp.metrics()).toContain('\ntpos_tenure_bypasses_total 3\n')
})

test('nothing passes a count of 0 under tenure', async () => {
  const tp = await withTenure(0)
  void failure(tp.call('small.ECHO'))
  await new Promise(setImmediate)
  expect((await tp.inspect()).coreQueue.items.map(({ why }) => why.reason)).toEqual(['core', 'no-pass'])
})

test('calls that are recalled to another copy are charged once, and pass the no-pass that they made', async () => {
  const processors = [
    { module: tools, core: '40MiB', maxCopies: 2 },
    { module: tools, prefix: 'large.', core: '80MiB', bypass: 4 },
  ]
  const tp = await startWith({ processors, core: '100MiB', policy: 'tpos' })
  const { file, release, reset } = latch()
  const both = [await begin(tp, 'BLOCK', { file }), await begin(tp, 'BLOCK', { file })]
  release()
  await Promise.all(both.map(({ outcome }) => outcome))
  reset()
  // Calls share a batch only once their keyword has measured short.
  await Promise.all(Array.from({ length: 2000 }, () => tp.call('MIXED')))
  await begin(tp, 'AWAIT', null, { timeout: '1m' })
  const before = tp.stats()

  void failure(tp.call('large.ECHO'))
  const slow = tp.call('MIXED', { file })
  await Promise.all([1, 2, 3].map(() => tp.call('MIXED')))
  const after = tp.stats()
  expect(after.allocations - before.allocations).toBeGreaterThan(4)
  expect(after.bypasses - before.bypasses).toBe(4)
  release()
  await slow
})
