import { defineProcessor } from 'tpos/processor'

export default defineProcessor({
  name: 'shop',
  keywords: {
    PRICE: { priority: 80, bypass: 0, run: (item) => 100 * item.length },
    async ORDER(item, tx) {
      tx.put('orders', `${tx.user}/${item}`, ((await tx.get('orders', `${tx.user}/${item}`)) ?? 0) + 1)
      tx.submit('RECEIPT', item)
    },
    RECEIPT: {
      priority: 40,
      run(item, tx) {
        if (item === 'anvil') tx.abort(`the mail server has refused ${tx.user}'s address`)
      },
    },
    EXPORT: {
      limit: { running: 1, perGroup: true },
      timeout: '1m',
      async run({ month, rows }, tx) {
        if (month === 2) throw new RangeError(`the ledger of ${tx.user} has no month ${month}`)
        for (let row = 0; row < rows; row += 10) {
          tx.progress({ row, of: rows })
          await tx.sleep(500)
        }
        return rows
      },
    },
    RESTOCK: { schedule: { every: '30s' }, run: (_, tx) => tx.put('stock', 'tea', 1000) },
    HELP: (_, tx) => tx.ask('What is the trouble?', 'HELP'),
  },
})
