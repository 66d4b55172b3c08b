// A new store of either kind, which can be filled quickly.
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { worker } from '../contenders.js'
import { postgresServer } from '../postgres-server.js'
import { scratch } from '../scratch.js'

const quiet = () => {}
/** Jobs that fail on purpose would each log a warning. */
const logger = { debug: quiet, info: quiet, warn: quiet, error: console.error }

/** Copies every job but the first `skipped`, `times` times over. `series` is a table of the numbers `n` from 1 to `times`. */
function copying(table, columns, series, skipped) {
  const copied = columns.filter((name) => name !== 'seq' && name !== 'id').map((name) => `"${name}"`)
  return `INSERT INTO ${table} (id, ${copied}) SELECT (1000000 + n) || id, ${copied}
    FROM ${series}, (SELECT * FROM ${table} ORDER BY seq LIMIT 1000000 OFFSET ${skipped}) originals ORDER BY n, seq`
}

const sites = {
  async SQLite(folder) {
    const store = join(scratch(folder), 'tpos.db')
    async function copyJobs(times, skipped) {
      const { default: Database } = await import('better-sqlite3')
      const db = new Database(store)
      const columns = db.pragma('table_info(jobs)').map(({ name }) => name)
      const series = `(WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < ${times}) SELECT n FROM s)`
      db.exec(`PRAGMA synchronous = FULL; PRAGMA cache_size = -500000; ${copying('jobs', columns, series, skipped)}`)
      db.close()
    }
    return { store, producers: 256, copyJobs, settle: quiet }
  },

  async PostgreSQL() {
    const { url, query } = await postgresServer()
    async function copyJobs(times, skipped) {
      const rows = await query(`SELECT column_name FROM information_schema.columns
        WHERE table_schema = 'tpos' AND table_name = 'jobs' AND is_generated = 'NEVER'`)
      const columns = rows.map((row) => row.column_name)
      await query(copying('tpos.jobs', columns, `generate_series(1, ${times}) n`, skipped))
    }
    return { store: url, query, producers: 64, copyJobs, settle: () => settle(query) }
  },
}

/** Does now what PostgreSQL would otherwise do in the middle of a measurement, after a bulk load. */
export async function settle(query) {
  await query('VACUUM ANALYZE')
  await query('CHECKPOINT')
}

/** `copyJobs` is for a store that no executive has open. */
export async function newSite(kind, folder) {
  const site = await sites[kind](folder)
  const { createExecutive } = await import('tpos')
  return { ...site, start: () => createExecutive({ processors: [worker('queue')], store: site.store, logger }) }
}

/** From now on, no `ordered` job of the group runs. */
export async function hold(tp, group) {
  const { id } = await tp.submit('ordered', 'hold', { group })
  while ((await tp.status(id)).status !== 'delayed') await sleep(5)
}
