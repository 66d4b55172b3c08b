// Asks an executive what the open web console and a scraper do, each second. A browser would have a machine of its own.
import { setInterval } from 'node:timers/promises'
import { connectMaster } from 'tpos'

const [url, token] = process.argv.slice(2)
const master = connectMaster(url, { token })
process.on('disconnect', () => process.exit())

let looks = 0
let after
for await (const _ of setInterval(1000)) {
  await master.stats()
  await Promise.all([master.inspect({ limit: 20 }), master.recent()])
  await Promise.all([master.traced(), ...(looks % 5 === 0 ? [master.failed({ limit: 20 }), master.backlog()] : [])])
  if (looks++ % 5 === 0) after = (await master.history({ after })).at(-1)?.at ?? after
  await (await fetch(`${url}/metrics`)).text()
  process.send('looked')
}
