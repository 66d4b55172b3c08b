// A shop under load, in less core than its reports would like, to watch and steer from the console.
// Usage: npm run start:console. Edit shop.js while it runs, and it is reloaded.
import { randomBytes, randomInt } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { createExecutive } from 'tpos'

const USERS = ['ann', 'bob', 'cho']
const masterToken = process.env.TPOS_MASTER_TOKEN || randomBytes(16).toString('hex')
const tp = await createExecutive({
  processors: [new URL('./shop.js', import.meta.url), new URL('./reports.js', import.meta.url)],
  core: '512MiB',
  store: ':memory:',
  masterToken,
  watch: true,
})
const { url } = await tp.listen({ port: Number(process.env.PORT ?? 7070) })
console.log(`The console is at ${url}/console and its token is ${masterToken}
Or, in another terminal: TPOS_MASTER_TOKEN=${masterToken} node dist/cli.js console ${url} --watch
Ctrl-C ends it.`)

const terminals = await Promise.all(USERS.map((user) => tp.connect({ user, terminal: 'desk' })))
await terminals[2].begin('HELP')

// For the Jobs view: exports that wait for each other, a reminder for later, and a schedule made at run time.
for (const user of USERS) {
  for (let month = 1; month <= 12; month++) await tp.submit('EXPORT', { month, rows: 400 }, { user })
  await tp.submit('RECEIPT', 'a gift card', { user, delay: '2h' })
}
await tp.schedule('weekly-report', 'REPORT', { cron: '0 6 * * 1', timeZone: 'Europe/Paris', input: 50 })

// The console shows what fails.
const send = (keyword, input) => tp.call(keyword, input, { user: USERS[randomInt(USERS.length)] }).catch(() => {})

for (let tick = 0; ; tick++, await sleep(20)) {
  const rush = 1.5 + Math.sin(tick / 750)
  for (let i = 0; i < 20 * rush; i++) send('PRICE', 'tea')
  for (let i = 0; i < 2 * rush; i++) send('ORDER', tick % 1000 === 0 && i === 0 ? 'anvil' : `item ${randomInt(1000)}`)
  if (tick % 400 === 0) for (let i = 0; i < 8; i++) send('REPORT', 10 + randomInt(20))
}
