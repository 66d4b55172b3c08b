// Stands in for two outside services, with the faults that real ones have.
import express from 'express'

const { SERVICES_PORT = 7081 } = process.env

const tried = new Set()
let contacts = 0
const app = express().use(express.json())

// Every mail meets an outage at first, and mail to example.org always does.
app.post('/mail', ({ body, headers }, response) => {
  const key = headers['idempotency-key']
  if (tried.has(key) && !body.to.endsWith('@example.org')) response.json({ id: key })
  else response.sendStatus(503)
  tried.add(key)
})

// Other clients share the quota, so every eighth request is one too many.
app.post('/contacts', (_, response) => {
  if (++contacts % 8 === 0) response.set('retry-after', '1').sendStatus(429)
  else response.sendStatus(204)
})

const server = app.listen(Number(SERVICES_PORT), '127.0.0.1', (error) => {
  if (error) throw error
  console.log(`The services are at http://127.0.0.1:${server.address().port}`)
})
