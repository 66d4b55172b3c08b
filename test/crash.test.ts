// Set TPOS_KILLS=1000 for the long run.

import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { node, root, startWith } from './support/executive.js'
import { isLong } from './support/long.js'
import { newStore, sql } from './support/store.js'

const KILLS = Number(process.env.TPOS_KILLS ?? (isLong ? 30 : 12))
const KILLS_FOR_A_STORE = 30

/** Most kills fall under load. Some fall while the process starts, makes its store or recovers. */
const moments = fc.sample(fc.record({ isEarly: fc.nat(5).map((n) => n === 0), ms: fc.nat(400) }), {
  numRuns: KILLS,
  unbiased: true,
})
const stores = Array.from({ length: Math.ceil(KILLS / KILLS_FOR_A_STORE) }, (_, i) => [
  i + 1,
  moments.slice(i * KILLS_FOR_A_STORE, (i + 1) * KILLS_FOR_A_STORE),
])

function expectEqualSums(store) {
  const sums = sql(store, "SELECT sum(value) AS sum FROM records WHERE table_name <> 'effects' GROUP BY table_name")
  expect(sums).toEqual(sums.length > 0 ? Array(4).fill(sums[0]) : [])
}

test.each(stores)(
  'TPC-B through SIGKILL and faults: sums agree, and each promised effect took place once (store %i)',
  { timeout: 300_000 },
  async (_, kills) => {
    const store = newStore()
    const said = { yes: [], no: [] }
    for (const [round, { isEarly, ms }] of kills.entries()) {
      const load = node([join(root, 'test/fixtures/tpcb-load.js'), store, `${round}`])
      if (!isEarly) await Promise.race([once(load.child.stdout, 'data'), load])
      await sleep(isEarly ? ms / 2 : ms)
      load.child.kill('SIGKILL')
      const { status, stdout, stderr } = await load
      expect(status, stderr).toBe(null)
      for (const [, word, id] of stdout.matchAll(/^(yes|no) (.*)\n/gm)) said[word].push(id)
      // Not every time, since reading recovers the log, and the executive must be seen to do that.
      if (!isEarly && round % 3 === 0) expectEqualSums(store)
    }

    const tp = await startWith({ processors: [join(root, 'test/fixtures/tpcb.js')], store })
    const unfinished = () => sql(store, "SELECT * FROM jobs WHERE status NOT IN ('done', 'failed') LIMIT 1")
    await vi.waitFor(() => expect(unfinished()).toEqual([]), { timeout: 120_000, interval: 100 })
    expect(await tp.failed()).toEqual([])
    await tp.close()

    const effects = new Map(
      sql(store, "SELECT key, value FROM records WHERE table_name = 'effects'").map(({ key, value }) => [key, value]),
    )
    expectEqualSums(store)
    expect(said.yes.filter((id) => !effects.has(id))).toEqual([])
    expect(said.no.filter((id) => effects.has(id))).toEqual([])
    expect([...effects].filter(([, times]) => times !== '1')).toEqual([])
    expect(
      [...effects.keys()].filter((id) => id.endsWith('+job') && !effects.has(id.replace('+job', '+step'))),
    ).toEqual([])
    expect(sql(store, 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }])
    expect([said.yes.length > 10 * kills.length, said.no.length > 0]).toEqual([true, true])
  },
)
