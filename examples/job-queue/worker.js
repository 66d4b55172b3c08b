// The worker process. On PostgreSQL, start as many as you like.
import { createExecutive } from 'tpos'

const { STORE = '.tpos/job-queue.db', SERVICES = 'http://127.0.0.1:7081' } = process.env

const tp = await createExecutive({
  processors: [{ module: new URL('./jobs.js', import.meta.url), options: { services: SERVICES } }],
  store: STORE,
})

// An idle executive does not keep its process alive.
const alive = setInterval(() => {}, 60_000)
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => tp.close().finally(() => clearInterval(alive)))
console.log('The worker has started.')
