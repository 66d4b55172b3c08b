// Set TPOS_FAULTS=200 for a long run.

import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { expect, onTestFinished, test, vi } from 'vitest'
import { startPostgres } from '../scripts/postgres.js'
import { node, root, startWith } from './support/executive.js'
import { isLong } from './support/long.js'
import { faultyLine, psql } from './support/postgres.js'

const FAULTS = Number(process.env.TPOS_FAULTS ?? (isLong ? 12 : 4))
const KINDS = ['kill', 'freeze', 'cut', 'restart']
const plan = fc.sample(fc.record({ victim: fc.nat(2), ms: fc.nat(400) }), { numRuns: FAULTS, unbiased: true })

test('three nodes through kills, freezes, cut commits and crashes of PostgreSQL: sums agree, and each promised effect took place once', {
  timeout: 120_000 + FAULTS * 15_000,
}, async () => {
  const server = await startPostgres()
  onTestFinished(server.stop)
  const store = `${server.url}?lease=1500ms&timeout=4s&pool=3`
  const line = await faultyLine(store)
  await psql(store, 'CREATE TABLE public.ledger (id text, delta int)')
  const runs = []
  const working = (child) =>
    new Promise((resolve, reject) => {
      const ended = () => reject(new Error('a node has ended'))
      child.once('exit', ended).stdout.once('data', () => resolve(child.off('exit', ended)))
    })

  async function start() {
    const run = node([join(root, 'test/fixtures/tpcb-load.js'), line.url, `${runs.length}`, '8'])
    runs.push(run)
    return working(run.child)
  }

  const live = await Promise.all([start(), start(), start()])
  const faults = {
    async kill(victim) {
      live[victim].kill('SIGKILL')
      live[victim] = await start()
    },
    async freeze(victim) {
      live[victim].kill('SIGSTOP')
      await sleep(2500)
      live[victim].kill('SIGCONT')
    },
    async cut() {
      const goal = line.cuts + 15
      let seen = 0
      line.rule = (text) =>
        /commit_rounds|FROM claim\(/.test(text) && ++seen % 3 === 0
          ? ['before', 'after', 'late'][(seen / 3) % 3]
          : undefined
      await vi.waitUntil(() => line.cuts >= goal, 60_000)
      line.rule = () => undefined
      await line.deliver()
    },
    restart: () => server.crash().then(server.start),
  }
  for (const [i, { victim, ms }] of plan.entries()) {
    await sleep(ms)
    await faults[KINDS[i % KINDS.length]](victim)
    await Promise.all(live.map(working))
  }
  for (const child of live) child.kill('SIGKILL')

  const said = { yes: [], no: [] }
  for (const { status, stdout, stderr } of await Promise.all(runs)) {
    expect(status, stderr).toBe(null)
    for (const [, word, id] of stdout.matchAll(/^(yes|no) (.*)\n/gm)) said[word].push(id)
  }
  const tp = await startWith({ processors: [join(root, 'test/fixtures/tpcb.js')], store })
  await expect
    .poll(() => psql(store, "SELECT * FROM jobs WHERE status <> 'done' LIMIT 1"), { timeout: 90_000, interval: 200 })
    .toEqual([])
  await tp.close()

  const effects = new Map(
    (await psql(store, "SELECT key, value FROM records WHERE table_name = 'effects'")).map(({ key, value }) => [
      key,
      value,
    ]),
  )
  const sums = await psql(
    store,
    "SELECT sum(value::text::int) FROM records WHERE table_name <> 'effects' GROUP BY table_name",
  )
  expect(sums).toEqual(Array(4).fill(sums[0]))
  expect(said.yes.filter((id) => !effects.has(id))).toEqual([])
  expect(said.no.filter((id) => effects.has(id))).toEqual([])
  expect([...effects].filter(([, times]) => times !== 1)).toEqual([])
  const ledger = (await psql(store, 'SELECT id FROM ledger')).map(({ id }) => id)
  expect(ledger.sort()).toEqual(
    [...effects.keys()].filter((id) => Number.parseInt(id.split('.')[1], 10) % 7 === 0).sort(),
  )
  expect([said.yes.length > 10 * FAULTS, said.no.length > 0, ledger.length > 0]).toEqual([true, true, true])
})
