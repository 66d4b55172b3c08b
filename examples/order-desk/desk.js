import { defineProcessor } from 'tpos/processor'

const PRICES = { tea: 450, coffee: 620, cocoa: 380 }
const OPENING_STOCK = 100
const money = (cents) => (cents / 100).toFixed(2)

const askForOrder = (tx, prompt, { item, quantity = 1, note } = {}) =>
  tx.ask(prompt, 'PRICE', undefined, {
    fields: [
      { name: 'item', label: 'Item', choices: Object.keys(PRICES), value: item, required: true },
      { name: 'quantity', label: 'Quantity', type: 'number', value: quantity, required: true },
      { name: 'note', label: 'Note', maxLength: 40, value: note },
    ],
  })

export default defineProcessor({
  name: 'order-desk',
  roles: ['clerk'],
  keywords: {
    async $STARTUP(_, tx) {
      for (const item of Object.keys(PRICES)) {
        if ((await tx.get('stock', item)) === undefined) tx.put('stock', item, OPENING_STOCK)
      }
    },

    STOCK: async (_, tx) => Object.fromEntries(await tx.scan('stock')),

    // The logon dialog: a clerk gets no further until they have accepted the rules, once.
    async $LOGON(_, tx) {
      if (await tx.get('clerks', tx.user)) return
      return tx.ask('Orders are binding, and carry your name.', 'RULES', undefined, {
        fields: [{ name: 'accepts', label: 'I accept', type: 'boolean', required: true }],
      })
    },

    RULES: {
      internal: true,
      run({ values }, tx) {
        if (!values.accepts) tx.abort('The desk is only for those who accept its rules.')
        tx.put('clerks', tx.user, { acceptedAt: new Date() })
        return `Welcome, ${tx.user}.`
      },
    },

    ORDER: (_, tx) => askForOrder(tx, 'A new order.'),

    // Only an answer that fits the form comes here: the item is one of the choices, and the quantity is a number.
    PRICE: {
      internal: true,
      run({ values }, tx) {
        const { item, quantity } = values
        if (!Number.isSafeInteger(quantity) || quantity < 1) return askForOrder(tx, 'Give a whole quantity.', values)
        return tx.ask(`${quantity} ${item}. Is that right?`, 'CONFIRM', values, {
          fields: [{ name: 'price', label: 'Price', value: money(quantity * PRICES[item]), readOnly: true }],
          actions: ['confirm', 'change', 'cancel'],
        })
      },
    },

    // Nothing was held while the clerk thought, so the stock is checked only now.
    CONFIRM: {
      internal: true,
      async run({ action }, tx) {
        if (action === 'cancel') return 'Nothing was ordered.'
        if (action !== 'confirm') return askForOrder(tx, 'Change the order.', tx.state)
        const { item, quantity, note } = tx.state
        const stock = await tx.get('stock', item)
        if (stock < quantity) return askForOrder(tx, `We have only ${stock} ${item}.`, tx.state)
        const number = ((await tx.get('counters', 'orders')) ?? 0) + 1
        tx.put('counters', 'orders', number)
        tx.put('stock', item, stock - quantity)
        tx.put('orders', `${number}`.padStart(8, '0'), { item, quantity, note, clerk: tx.user })
        tx.send({ number, item, quantity, note, clerk: tx.user }, { to: 'warehouse' })
        return `Order ${number} is placed.`
      },
    },

    PACKED: {
      internal: true,
      run: ({ number, clerk }, tx) => tx.send(`Order ${number} is packed.`, { to: { user: clerk } }),
    },
  },
})
