// Starts the three processes, uses every route of the web process as a visitor would, and ends.
// Usage: npm run start:queue [-- --stay]. STORE may name an SQLite file or a PostgreSQL URL.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

const folder = mkdtempSync(join(tmpdir(), 'tpos-job-queue-'))
const env = { STORE: join(folder, 'jobs.db'), PORT: '0', SERVICES_PORT: '0', ...process.env }
const children = []
process.on('exit', () => {
  for (const child of children) child.kill()
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
})
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit())

/** Gives the address in the first line that the process prints. */
async function start(file) {
  const script = fileURLToPath(new URL(file, import.meta.url))
  const child = spawn(process.execPath, [script], { env, stdio: ['ignore', 'pipe', 'inherit'] })
  children.push(child.on('exit', (status) => status && process.exit(status)))
  const [line] = await once(child.stdout, 'data')
  return /http:\S+/.exec(line)?.[0]
}

env.SERVICES = await start('./services.js')
const [web] = await Promise.all([start('./web.js'), start('./worker.js')])

async function ask(path, body) {
  const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }
  const response = await fetch(web + path, body && post)
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`)
  return response.json()
}

async function outcomeOf({ id }, onProgress) {
  for (; ; await sleep(50)) {
    const { status, progress, result, error } = await ask(`/jobs/${id}`)
    if (status === 'done') return result
    if (status === 'failed' || status === 'cancelled') return `${status}: ${error}`
    if (progress) onProgress?.(`${Math.round(100 * progress)}%`)
  }
}

const run = async (path, body, onProgress) => outcomeOf(await ask(path, body), onProgress)

const tour = {
  Mail: () => run('/signups', { email: 'new@example.com' }),
  'Bad mail': () => run('/signups', { email: 'lost@example.org' }),
  async Contacts() {
    const from = performance.now()
    const outcomes = await Promise.all(Array.from({ length: 15 }, (_, n) => run('/contacts', { name: `contact ${n}` })))
    const synced = outcomes.filter((outcome) => outcome === 'synced').length
    return `${synced} synced in ${((performance.now() - from) / 1000).toFixed(1)} s`
  },
  async Payments() {
    const jobs = []
    for (const cents of [500, -200, -300]) jobs.push(await ask('/payments', { customer: 'c1', cents }))
    return `balances of ${(await Promise.all(jobs.map((job) => outcomeOf(job)))).join(', ')}`
  },
  async Export() {
    const seen = new Set()
    const outcome = await run('/exports', { pages: 20 }, (progress) => seen.add(progress))
    return [...seen, outcome].join(', ')
  },
  Bills: async () => JSON.stringify(await run('/bills', { hours: [1, 2, 3, 4] })),
}

const show = (name, line) => console.log(`${name.padEnd(10)}${line}`)
await Promise.all(Object.entries(tour).map(async ([name, visit]) => show(name, await visit())))
while (Object.values(await ask('/backlog')).some(({ waiting, running }) => waiting + running > 0)) await sleep(50)
show('Report', JSON.stringify(await run('/reports', {})))
for (const { keyword, nextAt } of await ask('/schedules')) show('Schedule', `${keyword} runs next at ${nextAt}`)
for (const [keyword, { failed }] of Object.entries(await ask('/backlog')))
  if (failed > 0) show('Backlog', `${failed} failed ${keyword}`)

if (process.argv.includes('--stay')) console.log(`\nThe page with the progress bar is at ${web}. Ctrl-C stops it.`)
else await Promise.all(children.map((child) => child.kill() && once(child, 'exit')))
