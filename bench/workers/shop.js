import { defineProcessor } from 'tpos/processor'
import { tableKeywords } from '../tables.js'

export default defineProcessor({
  name: 'shop',
  keywords: {
    read: (sku, tx) => tx.get('items', sku),
    page: ({ from, limit }, tx) => tx.scan('items', { from, limit }),
    async quote(skus, tx) {
      let cents = 0
      for (const sku of skus) cents += (await tx.get('items', sku)).cents
      return cents
    },
    async order({ id, customer, lines }, tx) {
      let total = 0
      for (const [n, { sku, quantity }] of lines.entries()) {
        const item = await tx.get('items', sku)
        item.sold += quantity
        tx.put('items', sku, item)
        tx.put('lines', `${id}/${n}`, { sku, quantity, cents: quantity * item.cents })
        total += quantity * item.cents
      }
      tx.put('orders', id, { customer, total, lineCount: lines.length, at: Date.now() })
      return total
    },
    ...tableKeywords,
  },
})
