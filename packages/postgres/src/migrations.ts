// Makes a store's schema, or upgrades the schema to the latest format. The migrations themselves are in sql/.
import { realNow, sleep, TposError } from '@tpos/protocol'
import type { ClientBase } from 'pg'
import type { Address } from './address.js'
import { sqlStateOf } from './database.js'
import { SchemaRepairs } from './schema-repairs.js'
import { MIGRATIONS } from './sql/formats.js'
import { identifier, sql } from './sql/text.js'

/** "tpos" in ASCII. */
const LOCK_CLASS = 0x74706f73
const OLDEST_SERVER = 140000
/**
 * Running nodes queue behind an upgrade that waits for a table. So the upgrade gives up after this long, and pauses as
 * long before its next try.
 */
const LOCK_WAIT_MS = 500
/** The SQLSTATEs of a lock wait that timed out, and of a deadlock. */
const LOCK_FAILURES = ['55P03', '40P01']
/**
 * The tables that an upgrade from each format alters, in the order in which running nodes lock them. An upgrade that
 * locked them as it went along would deadlock with a busy node on every try.
 */
const ALTERED_TABLES: Record<number, string> = { 1: 'nodes, jobs', 2: 'supplanted, jobs' }

/** Brings a schema up to date and in line with its name, all the way or not at all. Nodes that start together take turns. */
export async function migrate(client: ClientBase, address: Address, migrations = MIGRATIONS): Promise<void> {
  const { schema, shown, timeoutMs } = address
  const name = identifier(schema)
  const repairs = new SchemaRepairs(client, schema, migrations)
  const refuse = (what: string): TposError => new TposError('STORE_FAILED', `the store ${shown} ${what}`)

  async function formatNow(): Promise<{ format: number; exists: boolean }> {
    const { rows } = await client.query(
      sql`SELECT current_setting('server_version_num')::integer AS server, current_setting('server_encoding') AS encoding,
        pg_is_in_recovery() AS standby, EXISTS (SELECT FROM pg_namespace WHERE nspname = ${schema}) AS exists,
        EXISTS (SELECT FROM pg_tables WHERE schemaname = ${schema} AND tablename = 'tpos_format') AS ours,
        EXISTS (SELECT FROM pg_tables WHERE schemaname = ${schema}) AS used`.text,
    )
    const { server, encoding, standby, exists, ours, used } = rows[0]
    if (server < OLDEST_SERVER) throw refuse('needs PostgreSQL 14 or later.')
    if (encoding !== 'UTF8') throw refuse(`has the encoding ${encoding}. Make a database with UTF8.`)
    if (standby) throw refuse('is a standby. Name the primary.')
    if (used && !ours)
      throw refuse(
        `has other tables in the schema "${schema}". Give tpos one of its own with ?schema=, or leave that out for the schema "tpos".`,
      )
    const format = ours ? (await client.query(sql`SELECT version FROM ${name}.tpos_format`.text)).rows[0].version : 0
    if (format > migrations.length)
      throw refuse(`has format ${format}, from a newer tpos. This one reads up to ${migrations.length}. Upgrade tpos.`)
    return { format, exists }
  }

  async function runAll(statements: readonly string[]): Promise<void> {
    for (const statement of statements) await client.query(statement)
  }

  async function upgrade(): Promise<void> {
    await client.query(`BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = ${Math.ceil(timeoutMs)};
      SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0;
      SELECT pg_advisory_xact_lock(${LOCK_CLASS}, 0); SET LOCAL lock_timeout = ${LOCK_WAIT_MS}`)
    const { format, exists } = await formatNow()
    // Even IF NOT EXISTS needs the right to create, which the owner of a ready-made schema may lack.
    if (!exists) await client.query(sql`CREATE SCHEMA ${name}`.text)
    await client.query(sql`SET LOCAL search_path = ${name}, pg_temp`.text)
    if (format === 0) await client.query('CREATE TABLE tpos_format AS SELECT 0 AS version')
    const strays = await repairs.strayFunctions()
    // A copy of a schema lists the nodes of the original. If they stayed, this schema's nodes would take them for dead,
    // and end their transactions.
    if (strays.length > 0) await runAll([...strays, 'DELETE FROM nodes'])
    if (format < migrations.length && ALTERED_TABLES[format]) await client.query(`LOCK TABLE ${ALTERED_TABLES[format]}`)
    await runAll(await repairs.unpublishableTables())
    for (const migration of migrations.slice(format)) {
      await client.query(migration)
      await runAll(await repairs.unpublishableTables())
    }
    await client.query(`UPDATE tpos_format SET version = ${migrations.length}; COMMIT`)
  }

  if ((await formatNow()).format === migrations.length && (await repairs.strayFunctions()).length === 0) return
  for (const giveUpAt = realNow() + timeoutMs; ; await sleep(LOCK_WAIT_MS)) {
    try {
      return await upgrade()
    } catch (error) {
      await client.query('ROLLBACK').catch(() => {})
      if (!LOCK_FAILURES.includes(sqlStateOf(error))) throw error
      if (realNow() > giveUpAt)
        throw refuse(
          `could not be upgraded, since an open transaction keeps using a table in the schema "${schema}". Nothing was changed. Start again once it has ended, or raise ?timeout=.`,
        )
    }
  }
}
