// Set TPOS_HISTORY_MINUTES=20 for a long run.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test } from 'vitest'
import { seededRandom } from '../bench/random.js'
import { startPostgres } from '../scripts/postgres.js'
import { folder } from './support/executive.js'
import { checkEffects, checkJoins, checkOrder } from './support/flow-history.js'
import { checkHistory } from './support/history.js'
import { ListCluster } from './support/list-cluster.js'
import { psql } from './support/postgres.js'
import { newStore, sql } from './support/store.js'

/** A long run is many rounds, each on a new store, so that a history stays small enough to check and to read. */
const MINUTES = Number(process.env.TPOS_HISTORY_MINUTES ?? 0)
const ROUND_MS = MINUTES > 0 ? 60_000 : 8000
const seeds = fc.sample(fc.nat(), { numRuns: Math.max(1, Math.ceil(MINUTES)), unbiased: true })

const recordsOf = (table) => `SELECT key, value FROM records WHERE table_name = '${table}'`

const sites = {
  async SQLite() {
    const store = newStore()
    const query = async (text) => sql(store, text)
    const records = async (table) => (await query(recordsOf(table))).map(({ key, value }) => [key, JSON.parse(value)])
    return { store, query, records, lists: () => records('lists'), size: 1, callers: 24, freezeMs: 300, claims: [] }
  },
  async 'three nodes on PostgreSQL'() {
    const server = await startPostgres()
    onTestFinished(server.stop)
    const store = `${server.url}?lease=1500ms&timeout=4s&pool=4`
    const query = (text) => psql(store, text)
    await query('CREATE TABLE public.lists (key text PRIMARY KEY, ids text[])')
    const pairs = async (text) => (await query(text)).map(({ key, value }) => [key, value])
    return {
      store,
      query,
      records: (table) => pairs(recordsOf(table)),
      lists: () => pairs(`${recordsOf('lists')} UNION ALL SELECT key, to_json(ids) FROM lists`),
      size: 3,
      callers: 5,
      freezeMs: 2500,
      hasSql: true,
      claims: ['holds', 'keys_in_hand', 'readers', 'unfolded', 'start_marks', 'supplanted'],
    }
  },
}

/** Kills and freezes nodes at random, and gives those that are alive at the end. */
async function torment(cluster, { size, freezeMs }, random) {
  const live = await Promise.all(Array.from({ length: size }, () => cluster.start()))
  const until = performance.now() + ROUND_MS
  for (let fault = 0; fault < 2 || performance.now() < until; fault++) {
    await sleep(random(300, 2500))
    const victim = random(0, size - 1)
    const { child, ended } = live[victim]
    if (fault % 2 === 0) {
      child.kill('SIGKILL')
      await ended
      live[victim] = await cluster.start()
    } else {
      live[victim].wasFrozen = true
      child.kill('SIGSTOP')
      await sleep(random(freezeMs / 5, freezeMs))
      child.kill('SIGCONT')
    }
    await Promise.all(live.map(({ next }) => next('yes')))
  }
  return live
}

/** `statuses` has the status of each job by its id, and `effects` is the file that they were logged to. */
async function expectFlowsToHold(cluster, site, statuses, effects) {
  const isDone = ({ job }) => (job === undefined ? undefined : statuses.get(job) === 'done')
  const flows = Array.from(cluster.flows.values(), (flow) => ({ ...flow, isDone: isDone(flow) }))
  const ofKeyword = (name) => flows.filter(({ keyword }) => keyword === name)
  const [groups, joins, parts, values] = await Promise.all(
    ['groups', 'joins', 'parts', 'effects'].map(async (table) => new Map(await site.records(table))),
  )
  const log = readFileSync(effects, 'utf8').trim().split('\n')
  const outlived = new Set(cluster.nodes.filter(({ wasFrozen }) => wasFrozen && site.size > 1).map(({ name }) => name))
  expect([
    ...checkOrder(ofKeyword('ORDERED'), groups),
    ...checkJoins(ofKeyword('FAN'), joins, parts),
    ...checkEffects(
      log.map((line) => JSON.parse(line)),
      values,
      outlived,
    ),
  ]).toEqual([])
  expect(flows.filter((flow) => flow.isDone === false)).toEqual([])
  expect(Math.min([...groups.values()].flat().length, joins.size, values.size)).toBeGreaterThan(2)
}

describe.each(Object.keys(sites))('on %s, through kills and freezes', (name) => {
  test.each(seeds)(
    'the history is strictly serializable, work that runs once starts once, groups, joins and effects keep their promises, and at rest nothing is held (seed %i)',
    { timeout: 240_000 + ROUND_MS },
    async (seed) => {
      const site = await sites[name]()
      const { store, callers, hasSql, query } = site
      const logs = folder({ starts: '', effects: '' })
      const [starts, effects] = [join(logs, 'starts'), join(logs, 'effects')]
      const cluster = new ListCluster({ store, seed, starts, effects, callers, hasSql })
      onTestFinished(() => cluster.killAll())
      const live = await torment(cluster, site, seededRandom(seed))

      await Promise.all(live.map(({ ask }) => ask('stopped')))
      const atRest = { timeout: 60_000, interval: 200 }
      const unfinished = "SELECT id, status FROM jobs WHERE status NOT IN ('done', 'failed', 'cancelled')"
      await expect.poll(() => query(unfinished), atRest).toEqual([])
      for (const table of site.claims) await expect.poll(() => query(`SELECT * FROM ${table}`), atRest).toEqual([])
      for (const { ask } of live)
        await expect
          .poll(() => ask('holding'), { timeout: 20_000 })
          .toEqual({ type: 'holding', active: 0, objects: {} })
      for (const { child } of live) child.stdin.end()
      for (const { status, signal, stderr } of await Promise.all(cluster.nodes.map(({ ended }) => ended)))
        expect([status === 0 || signal === 'SIGKILL', stderr]).toEqual([true, ''])

      const history = [...cluster.transactions.values()]
      const lists = new Map(await site.lists())
      const anomalies = checkHistory(history, lists).slice(0, 3)
      const shown = anomalies.map(({ ids, ...rest }) => ({
        ...rest,
        ids: ids.map((id) => cluster.transactions.get(id)),
      }))
      expect([JSON.stringify(shown), cluster.disagreements]).toEqual(['[]', []])

      const tookEffect = ({ id, appends }) => lists.get(appends[0])?.includes(id) ?? false
      const jobs = await query('SELECT id, key, status FROM jobs')
      const statuses = new Map(
        jobs.flatMap(({ id, key, status }) => [
          [id, status],
          [key, status],
        ]),
      )
      const isMisreported = (each, job) =>
        each.appends.length > 0 && tookEffect(each) !== (statuses.get(job) === 'done')
      expect(history.filter((each) => each.job && (!statuses.has(each.job) || isMisreported(each, each.job)))).toEqual(
        [],
      )
      const isAstray = (parent) => (each) =>
        statuses.has(each.id) !== tookEffect(parent) || isMisreported(each, each.id)
      expect(history.filter((parent) => parent.followUps.some(isAstray(parent)))).toEqual([])
      const [counter] = await query("SELECT value FROM records WHERE table_name = 'counters'")
      expect(Number(counter.value)).toBe(history.filter((each) => each.counts && tookEffect(each)).length)
      const started = readFileSync(starts, 'utf8').trim().split('\n').sort()
      expect(started.filter((id, i) => id === started[i + 1])).toEqual([])
      await expectFlowsToHold(cluster, site, statuses, effects)

      const count = (outcome) => history.filter((each) => each.outcome === outcome).length
      expect([count('yes') > 100, count('no') > 0, count('unknown') > 0, started.length > 1]).toEqual(
        Array(4).fill(true),
      )
      if (MINUTES > 0)
        console.log(`${name}: ${history.length} transactions, ${cluster.nodes.length - site.size} kills`, cluster.codes)
    },
  )
})
