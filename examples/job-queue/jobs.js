// Every kind of job. In BullMQ, each keyword would be a Queue and a Worker.
import { defineProcessor } from 'tpos/processor'

function post(tx, path, body, key) {
  const headers = { 'content-type': 'application/json', ...(key && { 'idempotency-key': key }) }
  return fetch(tx.shared.services + path, { method: 'POST', headers, body: JSON.stringify(body), signal: tx.signal })
}

export default defineProcessor({
  name: 'jobs',
  setup: (options) => options,
  keywords: {
    // Mail that is tried again when the service is down, and is not sent again when the job is.
    MAIL: {
      retries: 2,
      backoff: '100ms',
      async run({ to, text }, tx) {
        const receipt = await tx.once('send', async (key) => {
          const response = await post(tx, '/mail', { to, text }, key)
          if (!response.ok) throw new Error(`the mail service answered ${response.status}`)
          return response.json()
        })
        tx.put('mail', receipt.id, { to })
        return `mail to ${to} went out at try ${tx.attempt}`
      },
    },

    // Runs after the last try of any job has failed.
    $FAILED({ id, keyword, error }, tx) {
      tx.put('failures', id, `${keyword}: ${error.message}`)
    },

    REPORT: {
      schedule: { cron: '0 2 * * *', timeZone: 'Europe/Paris' },
      run: async (_, tx) => ({
        mails: (await tx.scan('mail')).length,
        failures: (await tx.scan('failures')).map(([, why]) => why),
      }),
    },

    // The rate holds among all workers. If the API refuses all the same, the job waits and loses no try.
    SYNC_CONTACT: {
      limit: { rate: '10/s' },
      async run(contact, tx) {
        const response = await post(tx, '/contacts', contact)
        if (response.status === 429) return tx.postpone(`${response.headers.get('retry-after')}s`)
        if (!response.ok) throw new Error(`the contacts API answered ${response.status}`)
        return 'synced'
      },
    },

    // One at a time for each customer, in order. The new balance commits together with the end of the job.
    PAYMENT: {
      limit: { running: 1, perGroup: true },
      async run({ cents }, tx) {
        const balance = ((await tx.get('balances', tx.group)) ?? 0) + cents
        if (balance < 0) return tx.abort(`${tx.group} would be overdrawn`)
        tx.put('balances', tx.group, balance)
        return balance
      },
    },

    async EXPORT({ pages }, tx) {
      for (let page = 1; page <= pages; page++) {
        await tx.sleep('100ms')
        tx.progress(page / pages)
      }
      return `${pages} pages exported`
    },

    // A fan-out. BILLED starts once every INVOICE has ended, well or badly.
    BILL({ hours }, tx) {
      for (const each of hours) tx.submit('INVOICE', { hours: each })
      return tx.join('BILLED')
    },
    INVOICE: ({ hours }) => hours * 9000,
    BILLED(invoices) {
      const done = invoices.filter(({ status }) => status === 'done')
      return { invoices: done.length, cents: done.reduce((sum, { result }) => sum + result, 0) }
    },
  },
})
