// An order desk that holds a conversation, with a terminal or with a web page.
// Usage: npm run start:desk. Stop it in the middle of an order, start it again, and the order goes on.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { createExecutive } from 'tpos'

const { PORT = 7070, PAGE_PORT = 7071, STORE = '.tpos/order-desk.db' } = process.env

const tp = await createExecutive({
  processors: [new URL('./desk.js', import.meta.url)],
  store: STORE,
  // A real one would look the user up, and compare a hash.
  authenticate: ({ user, password }) => password === 'demo' && { user, roles: ['clerk'] },
})

const files = {}
const pages = createServer(({ url }, response) => {
  const [type, body] = Object.hasOwn(files, url) ? files[url] : ['text/plain']
  response.writeHead(body ? 200 : 404, { 'content-type': `${type}; charset=utf-8` }).end(body)
}).listen(Number(PAGE_PORT), '127.0.0.1')
await once(pages, 'listening')
const { port } = pages.address()
const { url } = await tp.listen({
  port: Number(PORT),
  origins: [`http://127.0.0.1:${port}`, `http://localhost:${port}`],
})
files['/'] = ['text/html', readFileSync(new URL('./page.html', import.meta.url))]
files['/form.js'] = ['text/javascript', readFileSync(new URL('./form.js', import.meta.url))]
files['/client.js'] = ['text/javascript', readFileSync(new URL(import.meta.resolve('tpos/client')))]
files['/server.js'] = ['text/javascript', `export const url = ${JSON.stringify(url)}`]

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => {
    pages.close().closeAllConnections()
    tp.close()
  })
}
console.log(`The order desk is open. Any user name will do, and the password is demo.
  In a browser:   http://127.0.0.1:${port}
  In a terminal:  node dist/cli.js terminal ${url} --user ann      and then type: order`)

// The warehouse. A message comes again until it is acknowledged, and the key makes that harmless.
for await (const { id, value, ack } of tp.mailbox('warehouse')) {
  await tp.submit('PACKED', value, { key: id, delay: '1s' }).then(ack, console.error)
}
