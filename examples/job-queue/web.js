// The web process. It queues jobs and looks at them, and runs none.
import { readFileSync } from 'node:fs'
import express from 'express'
import { createProducer } from 'tpos/producer'
import { z } from 'zod'

const { STORE = '.tpos/job-queue.db', PORT = 7080 } = process.env

const queue = await createProducer({ store: STORE })
const page = readFileSync(new URL('./page.html', import.meta.url), 'utf8')
const app = express().use(express.json())

/** A route that checks its body, queues a job, and answers with the job's id. */
function accept(path, fields, submit) {
  app.post(path, async ({ body }, response) => response.status(202).json(await submit(z.object(fields).parse(body))))
}

// With the key, a form that is sent twice queues one mail.
accept('/signups', { email: z.email() }, ({ email }) =>
  queue.submit('MAIL', { to: email, text: 'Welcome' }, { key: email }),
)
accept('/contacts', { name: z.string() }, (contact) => queue.submit('SYNC_CONTACT', contact))
accept('/payments', { customer: z.string().min(1).max(100), cents: z.int() }, ({ customer, cents }) =>
  queue.submit('PAYMENT', { cents }, { group: customer }),
)
accept('/exports', { pages: z.int().min(1).max(100) }, (input) => queue.submit('EXPORT', input))
accept('/bills', { hours: z.array(z.int()).max(10_000) }, (input) => queue.submit('BILL', input))
accept('/reports', {}, () => queue.submit('REPORT'))

app.get('/', (_, response) => response.send(page))
app.get('/backlog', async (_, response) => response.json(await queue.backlog()))
app.get('/schedules', async (_, response) => response.json(await queue.schedules()))
app.get('/jobs/:id', async ({ params }, response) => {
  const { status, progress, result, error } = await queue.status(params.id)
  response.json({ status, progress, result, error: error?.message })
})
app.use((error, _request, response, _next) => {
  const status = error instanceof z.ZodError ? 400 : error.code === 'NOT_FOUND' ? 404 : (error.status ?? 500)
  response.status(status).json({ error: error.message })
})

const server = app.listen(Number(PORT), '127.0.0.1', (error) => {
  if (error) throw error
  console.log(`The page is at http://127.0.0.1:${server.address().port}`)
})
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => queue.close()))
