// Work of three steps, each of which is synced before the next begins.
import assert from 'node:assert/strict'
import { postgresServer } from '../postgres-server.js'
import { rate } from '../rate.js'
import { newSite } from './site.js'

const IN_FLIGHT = 64
const MEASURE_MS = 6000

/** The tables are analysed once they have rows, so that no side is timed on plans for empty ones. */
async function stepRate(query, run) {
  const caller = () => async (a) => assert.equal(await run(a), a + 3)
  await rate(IN_FLIGHT, caller, 1000)
  await query('ANALYZE')
  return rate(IN_FLIGHT, caller, MEASURE_MS)
}

export async function onceSteps() {
  const { start, query } = await newSite('PostgreSQL')
  const tp = await start()
  return stepRate(query, async (a) => tp.result((await tp.submit('steps', a)).id))
}

/** At its fastest: a workflow is called directly, with no queue to poll, and runs on the main thread. */
export async function dbosSteps({ poolSize }) {
  // These could point DBOS at another database, a collector or its cloud.
  for (const name of Object.keys(process.env)) if (name.startsWith('DBOS')) delete process.env[name]
  const { DBOS } = await import('@dbos-inc/dbos-sdk')
  const { url, query } = await postgresServer()
  const [first, second, third] = ['first', 'second', 'third'].map((name) =>
    DBOS.registerStep(async (a) => a + 1, { name }),
  )
  const workflow = DBOS.registerWorkflow(async (a) => third(await second(await first(a))), { name: 'steps' })
  DBOS.setConfig({
    name: 'bench',
    systemDatabaseUrl: url,
    systemDatabasePoolSize: poolSize,
    enableOTLP: false,
    tracingEnabled: false,
    logLevel: 'error',
  })
  await DBOS.launch()
  return stepRate(query, workflow)
}
