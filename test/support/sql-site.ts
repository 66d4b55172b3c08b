import { newName, nodes, psql } from './postgres.js'

/** Nodes, and a table of the application's own beside them. */
export async function site(count = 1, parameters = '', options = {}) {
  const all = await nodes(count, parameters, {}, options)
  const { store } = all[0]
  const own = newName()
  await psql(
    store,
    `CREATE TABLE public.${own} (id text PRIMARY KEY, n int, twin int UNIQUE DEFERRABLE INITIALLY DEFERRED); INSERT INTO ${own} VALUES ('a', 0, 1), ('b', 0, 2)`,
  )
  const query = (text, ...values) => ['query', text.replace('OWN', own), ...values]
  const rows = async () =>
    Object.fromEntries((await psql(store, `SELECT id, n FROM ${own}`)).map(({ id, n }) => [id, n]))
  const openTransactions = () =>
    psql(
      store,
      "SELECT query FROM pg_stat_activity, nodes WHERE application_name = 'tpos ' || nodes.id AND xact_start IS NOT NULL",
    )
  return { tp: all[0], all, own, query, rows, openTransactions }
}
