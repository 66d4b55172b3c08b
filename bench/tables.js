// Whole tables in and out, for loading a workload and for checking what the workload left.

const PAGE = 5000

export const tableKeywords = {
  putRows(rows, tx) {
    for (const [table, key, value] of rows) tx.put(table, key, value)
  },
  getRows: ({ table, from }, tx) => tx.scan(table, { from, limit: PAGE }),
}

/** Stores `[table, key, value]` rows through `host`, which is an executive or the loop. */
export async function loadRows(host, rows) {
  let page = []
  for (const row of rows) {
    if (page.push(row) < PAGE) continue
    await host.call('putRows', page)
    page = []
  }
  await host.call('putRows', page)
}

/** Every value of a table, in the order of the keys. Each page is a unit of its own, so nothing may be writing. */
export async function readTable(host, table) {
  const values = []
  for (let from; ; ) {
    const page = await host.call('getRows', { table, from })
    for (const [, value] of page) values.push(value)
    if (page.length < PAGE) return values
    from = `${page.at(-1)[0]}\x01`
  }
}
