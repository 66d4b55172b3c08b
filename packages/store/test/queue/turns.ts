import { expect, test } from 'vitest'
import { MAX_HELD_GROUPS } from '../../src/index.js'
import { claim, claimed, claimIds, grouped, ids, job, submit } from '../driving.js'

const many = (count, prefix, fields) => Array.from({ length: count }, (_, i) => job(`${prefix}${i}`, fields))
const takesTurns = true

export function turns(open) {
  test('groups get even shares of a claim that takes turns, and any other claim takes the oldest', async () => {
    const store = await open()
    await submit(store, [
      ...many(30, 'z', { user: 'zoe' }),
      // A job's group is its user, unless it has its own. The jobs with neither are one group.
      job('a0', { user: 'ann' }),
      job('a1', { user: 'zoe', group: 'ann' }),
      job('a2', { user: 'ann' }),
      ...many(3, 'n'),
    ])
    expect(await claimIds(store, { limit: 2 })).toBe('z0 z1')
    const shares = await claim(store, { limit: 6, takesTurns })
    expect(ids(shares).join(' ')).toBe('z2 z3 a0 a1 n0 n1')
    expect(shares[3]).toMatchObject({ user: 'zoe', group: 'ann' })
  })

  test('a claim that takes turns keeps to its lane and its size, and a lone group may fill it', async () => {
    const store = await open()
    await submit(store, [
      ...grouped('x1', { priority: 51 }),
      ...grouped('y1', { keyword: 'L' }),
      ...grouped('a1 a2 a3 a4 a5 a6 a7', { input: '12345' }),
    ])
    expect(await claimIds(store, { takesTurns, limit: 4 })).toBe('a1 a2 a3 a4')
    expect(await claimIds(store, { takesTurns, bytes: 6 })).toBe('a5 a6')
    expect([await claimIds(store, { takesTurns }), await claimIds(store, { takesTurns })]).toEqual(['a7', ''])
  })

  test('the round reaches every group behind a flood, whatever its name, and the oldest job is never passed over', async () => {
    const store = await open()
    const groups = [...'abcdefgh', 'A', "o'brien", '"', '\\', '%', '{a,b}', 'NULL', 'É', 'é', '\uffff', '😀']
    const waiting = [
      ...many(40, 'flood', { group: 'm' }),
      ...groups.flatMap((group) => many(3, `${group}:`, { group })),
    ]
    await submit(store, waiting)
    const left = new Set(ids(waiting))
    const served = new Set()
    let last = {}
    let wraps = 0
    for (let claims = 1; left.size > 0; claims++) {
      const [oldest] = left
      last = await claimed(store, { takesTurns, limit: 4, cursor: last.cursor })
      expect(ids(last.jobs)).toEqual([...left].filter((id) => ids(last.jobs).includes(id)))
      expect([last.jobs[0].id, last.jobs.length <= 4]).toEqual([oldest, true])
      for (const { id, group } of last.jobs) {
        left.delete(id)
        served.add(group)
      }
      if (last.hasWrapped) wraps++
      // At least half of each claim goes to the round.
      if (claims === Math.ceil((groups.length + 1) / 2) + 1) expect(served).toEqual(new Set([...groups, 'm']))
    }
    expect(wraps).toBeGreaterThan(0)
  })

  test('a round that is cut short by held groups goes on from its cursor', async () => {
    const store = await open()
    const limits = [{ name: 'each', keywords: ['K'], running: 1, perGroup: true }]
    const held = Array.from({ length: MAX_HELD_GROUPS + 20 }, (_, i) => `g${i}`)
    const oneEach = (prefix) => held.map((group) => job(prefix + group, { group }))
    await submit(store, oneEach('first'))
    let running = 0
    for (let claims = 0; claims < 3 && running < held.length; claims++) {
      running += (await claim(store, { limits, limit: 2 * held.length, bytes: 1e7 })).length
    }
    expect(running).toBe(held.length)
    await submit(store, [...oneEach('second'), job('free', { group: 'z' })])
    const first = await claimed(store, { limits, limit: 4 })
    const rest = first.isCut ? await claim(store, { limits, limit: 4, cursor: first.cursor }) : []
    expect(ids([...first.jobs, ...rest])).toEqual(['free'])
  })
}
