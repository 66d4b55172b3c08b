import { startPostgres } from '../scripts/postgres.js'

/** A new server. Every trial's has the same settings, and its commits are synchronous. */
export async function postgresServer() {
  const { url } = await startPostgres({ shared_buffers: '512MB', max_wal_size: '4GB' })
  const { default: pg } = await import('pg')
  const client = new pg.Client(url).on('error', () => {})
  await client.connect()
  return { url, query: async (text) => (await client.query(text)).rows }
}
