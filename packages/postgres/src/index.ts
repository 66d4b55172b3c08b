// What the other packages use of the PostgreSQL store.
export { isPostgres, readAddress } from './address.js'
export { PostgresProducerStore } from './postgres-producer-store.js'
export { PostgresStore } from './postgres-store.js'

/** Copies an SQLite store into PostgreSQL. The pg driver is loaded only when this function is called. */
export async function moveToPostgres(file: string, url: string): Promise<Record<string, number>> {
  return (await import('./move.js')).move(file, url)
}
