import { existsSync } from 'node:fs'
import { badConfig, MiB, show, TposError } from '@tpos/protocol'
import { openFile, pathOf, type SqliteDatabase } from '@tpos/store'
import type { ClientBase } from 'pg'
import { isPostgres, readAddress } from './address.js'
import { Database, isClean } from './database.js'
import { migrate } from './migrations.js'
import { MOVED_TABLES, type MovedTable } from './moved-tables.js'
import { identifier, sql } from './sql/text.js'
import { SYNCED } from './writer.js'

const BATCH_ROWS = 5000
const BATCH_LENGTH = 8 * MiB

/** Copies a SQLite store into an empty schema, in one transaction, and gives the number of records, jobs, conversations, letters and schedules. */
export async function move(given: string, url: string): Promise<Record<string, number>> {
  if (isPostgres(given) || !isPostgres(url)) throw badConfig('give the SQLite file first, and then a postgres:// URL.')
  const path = pathOf(given, 'the store to move')
  if (!existsSync(path)) throw badConfig(`there is no store ${show(given)}.`)
  const db = new Database(readAddress(url), 'migrate')
  const file = openFile(path)
  let isCommitting = false
  try {
    const client = await db.connect(db.writers)
    try {
      await migrate(client, db.address)
      await client.query(
        sql`BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL search_path = ${identifier(db.address.schema)}, pg_temp; ${SYNCED}`
          .text,
      )
      await checkEmpty(client, db.address.shown)
      const counts: Record<string, number> = {}
      for (const [table, moved] of Object.entries(MOVED_TABLES)) {
        const count = await copy(file.db, client, table, moved)
        if (moved.isReported) counts[table] = count
      }
      // A letter's number is its id, which is never used again.
      const last =
        file.db.prepare("SELECT seq FROM sqlite_sequence WHERE name = 'letters'").get<{ seq: number }>()?.seq ?? 0
      await client.query(
        sql`SELECT setval(pg_get_serial_sequence('letters', 'seq'), ${last + 1}),
        setval(pg_get_serial_sequence('jobs', 'seq'), (SELECT coalesce(max(seq), 0) + 1 FROM jobs)); ANALYZE records, jobs`
          .text,
      )
      isCommitting = true
      await client.query('COMMIT')
      return counts
    } finally {
      client.release(true)
    }
  } catch (error) {
    throw db.explain(
      error,
      isCommitting && !isClean(error) ? 'Run this again: it refuses if all has been moved.' : 'Nothing was moved.',
    )
  } finally {
    file.close()
    await db.end()
  }
}

/** Throws unless the target has no data and no running node. The lock keeps a node from starting during the move. */
async function checkEmpty(client: ClientBase, shown: string): Promise<void> {
  await client.query('LOCK TABLE nodes IN EXCLUSIVE MODE')
  const { rows } = await client.query(`SELECT EXISTS (SELECT FROM nodes WHERE expires_at > now_ms()) AS busy,
    EXISTS (SELECT FROM records UNION ALL SELECT FROM jobs UNION ALL SELECT FROM conversations UNION ALL SELECT FROM letters
      UNION ALL SELECT FROM schedules) AS used`)
  if (rows[0].busy) throw new TposError('STORE_LOCKED', `a node is running on the store ${shown}. Stop it first.`)
  if (rows[0].used)
    throw badConfig(`the store ${shown} has data already. Move to an empty database, or to a new ?schema=.`)
}

async function copy(from: SqliteDatabase, to: ClientBase, table: string, moved: MovedTable): Promise<number> {
  let count = 0
  let batch: string[] = []
  let length = 0
  const { select, complete, insert = `SELECT * FROM jsonb_populate_recordset(NULL::${table}, $1)` } = moved

  async function flush(): Promise<void> {
    count += (await to.query(`INSERT INTO ${table} ${insert}`, [`[${batch}]`])).rowCount ?? 0
    batch = []
    length = 0
  }

  const statement = from.prepare(select)
  for (const row of statement.iterate<Record<string, unknown>>()) {
    const text = JSON.stringify(complete?.(row) ?? row)
    length += text.length
    if (batch.push(text) === BATCH_ROWS || length > BATCH_LENGTH) await flush()
  }
  await flush()
  return count
}
