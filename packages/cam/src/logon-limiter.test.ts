import { expect, onTestFinished, test, vi } from 'vitest'
import { LOCKOUT_MS, LogonLimiter } from './logon-limiter.js'

function limited(right = new Set(['good'])) {
  const limiter = new LogonLimiter()
  const attempt = (given) =>
    limiter
      .attempt(given, async () => (right.has(given.token ?? given.password) ? { user: 'someone' } : undefined))
      .then(
        (identity) => (identity ? 'in' : 'wrong'),
        () => 'locked',
      )
  /** Makes the attempts side by side, and counts each outcome. */
  const many = async (length, make) => {
    const counts = {}
    for (const outcome of await Promise.all(Array.from({ length }, (_, i) => attempt(make(i)))))
      counts[outcome] = (counts[outcome] ?? 0) + 1
    return counts
  }
  return { limiter, attempt, many }
}

test.each([undefined, '192.0.2.1'])('one bad credential from %s locks out only itself', async (address) => {
  const { attempt, many } = limited()
  expect(await many(200, () => ({ token: 'old', address }))).toEqual({ wrong: 10, locked: 190 })
  expect(await many(200, () => ({ user: 'ann', password: 'old', address }))).toEqual({ wrong: 10, locked: 190 })
  expect(await many(200, () => ({ token: 'good', address }))).toEqual({ in: 200 })
  expect(await attempt({ user: 'ann', password: 'good', address })).toBe('in')
})

test('tokens that have expired are refused, and are no guesses', async () => {
  const right = new Set(Array.from({ length: 100 }, (_, i) => `t${i}`))
  const { attempt, many } = limited(right)
  const each = (i) => ({ token: `t${i}`, address: '192.0.2.1' })
  expect(await many(100, each)).toEqual({ in: 100 })
  right.clear()
  expect([await many(100, each), await many(100, each)]).toEqual([{ wrong: 100 }, { wrong: 100 }])
  right.add('tnew')
  expect(await attempt(each('new'))).toBe('in')
})

test.each([
  ['tokens', 50, (i) => ({ token: `${i}`, address: '192.0.2.1' })],
  ['tokens from nowhere, under many names', 50, (i) => ({ user: `${i}`, token: `${i}` })],
  ['tokens from one IPv6 network', 50, (i) => ({ token: `${i}`, address: `2001:db8::${i}` })],
  ['passwords on many terminals', 10, (i) => ({ user: 'ann', password: `${i}`, terminal: `${i}` })],
  ['users', 50, (i) => ({ user: `${i}`, password: 'x', address: '192.0.2.1' })],
])('guesses of %s stop at %i for a minute, and not for another address', async (_, wrong, make) => {
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => vi.useRealTimers())
  const { attempt, many } = limited()
  expect(await many(200, make)).toEqual({ wrong, locked: 200 - wrong })
  expect(await attempt({ ...make(300), address: '192.0.2.2' })).toBe('wrong')
  vi.setSystemTime(Date.now() + LOCKOUT_MS)
  expect(await attempt(make(300))).toBe('wrong')
})

test('attempts that are turned away take no memory, and failures take a bounded amount', async () => {
  const { limiter, many } = limited()
  await many(2000, (i) => ({ user: `${i}`, password: 'x', address: '192.0.2.1' }))
  expect(limiter.counts.size).toBe(101)
  await many(26_000, (i) => ({ user: `${i}`, password: 'x' }))
  expect(limiter.counts.size).toBeLessThanOrEqual(50_000)
})
