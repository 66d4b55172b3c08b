import { defineProcessor } from 'tpos/processor'

export default defineProcessor({
  name: 'bank',
  setup: (options) => options,
  keywords: {
    open({ from, to, cents }, tx) {
      for (let account = from; account < to; account++) tx.put('accounts', `a${account}`, cents)
    },
    async transfer({ id, from, to, cents }, tx) {
      const source = await tx.get('accounts', from)
      const target = await tx.get('accounts', to)
      tx.put('accounts', from, source - cents)
      tx.put('accounts', to, target + cents)
      tx.put('history', id, { from, to, cents })
    },
    async tpcb({ id, account, teller, branch, delta }, tx) {
      const balance = (await tx.get('accounts', `a${account}`)) + delta
      tx.put('accounts', `a${account}`, balance)
      tx.add('tellers', `${teller}`, delta)
      tx.add('branches', `${branch}`, delta)
      tx.put('history', id, { account, teller, branch, delta, at: Date.now() })
      return balance
    },
    async insert({ a }, tx) {
      await tx.sql`INSERT INTO orders VALUES (${a}, ${tx.attempt})`
    },
    now: () => process.hrtime.bigint(),
    total: async (_, tx) => (await tx.scan('accounts')).reduce((sum, [, cents]) => sum + cents, 0),
    question: (a, tx) => tx.ask('Add what?', 'sum', a),
    sum: (b, tx) => tx.state + b,
    // With `hold`, jobs pile up, which is how a backlog is made.
    job: ({ a, b }, tx) => (tx.shared?.hold ? tx.sleep('1h') : a + b),
  },
})
