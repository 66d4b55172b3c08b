import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { expect, test } from 'vitest'
import { failure, folder, startWith } from './support/executive.js'

const SECRET = 'made-up'

const CLIENT = `
import { once } from 'node:events'
import { createServer, get } from 'node:http'
const secret = ${JSON.stringify(SECRET)}
async function refusal() {
  const server = createServer((_, response) => response.writeHead(502, { 'set-cookie': secret }).end()).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const config = { host: '127.0.0.1', port: server.address().port, agent: false, headers: { Authorization: 'Bearer ' + secret, accept: 'text/html' } }
  const request = get(config)
  const [response] = await once(request, 'response')
  response.resume()
  server.close()
  return Object.assign(new Error('502 from https://ann:' + secret + '@example.com'), { code: 'BAD_RESPONSE', config, request, response })
}
export default { name: 'client', keywords: {
  async PULL(_, tx) {
    const err = await refusal()
    tx.log.warn({ err }, 'as a field')
    tx.log.warn('as text: %j', err.config)
    throw err
  },
  CRASH: () => new Promise(() => void refusal().then((error) => { throw error })),
} }`

test('credentials reach a direct caller, but neither the log nor the store', async () => {
  const dir = folder({ 'client.mjs': CLIENT })
  const tp = await startWith({ processors: [join(dir, 'client.mjs')], store: join(dir, 's.db') })
  expect((await failure(tp.call('PULL'))).config.headers.Authorization).toBe(`Bearer ${SECRET}`)
  const ofJob = await failure(tp.result((await tp.submit('PULL')).id))
  expect(ofJob).toMatchObject({
    code: 'BAD_RESPONSE',
    message: '502 from https://ann:***@example.com',
    config: { headers: { Authorization: '***', accept: 'text/html' } },
  })
  expect((await failure(tp.result((await tp.submit('CRASH')).id))).code).toBe('CRASHED')
  await tp.close()
  const files = readdirSync(dir).filter((name) => name.startsWith('s.db'))
  const stored = files.map((name) => readFileSync(join(dir, name), 'latin1')).join()
  for (const text of [stored, inspect(tp.logs, { depth: null, maxStringLength: null })]) {
    expect(text).toContain('ann:***@')
    expect(text).not.toContain(SECRET)
  }
})
