import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { newPage } from './support/browser.js'
import { folder, node, root } from './support/executive.js'
import { logOn, started } from './support/network.js'
import { newStore, scripted } from './support/store.js'

const cli = join(root, 'dist/cli.js')

test('`tpos serve` reads a TypeScript config, lets flags outrank it, and drains on SIGTERM', async () => {
  const dir = folder({
    'site/tpos.config.ts': `const port: number = 1
      export default { processors: ['./p.mjs'], store: 'data/a.db', listen: { port }, authenticate: ({ user }) => ({ user }) }`,
    'site/p.mjs': `export { default } from ${JSON.stringify(scripted)}`,
  })
  const server = await started([cli, 'serve', '--config', 'site/tpos.config.ts', '--port', '0'], { cwd: dir })
  const terminal = await logOn(server.url)
  expect(
    await terminal.call(
      'DO',
      [
        ['progress', 1],
        ['sleep', 200],
        ['read', 'user'],
      ],
      { onProgress: () => server.kill('SIGTERM') },
    ),
  ).toEqual(['ann'])
  expect([(await server.ended).status, existsSync(join(dir, 'site/data/a.db'))]).toEqual([0, true])
})

test.each([
  ['no processors', {}, [], 'needs processors'],
  ['a broken config', { 'tpos.config.json': '\ufeff{"processors": [' }, [], 'cannot load "tpos.config.json"'],
  ['a misspelt option', { 'tpos.config.mjs': 'export default { stor: 1 }' }, [scripted], '"stor"'],
  ['an open address', {}, [scripted, '--host', '0.0.0.0'], 'authenticate'],
])('`tpos serve` with %s exits with 2', async (_, files, args, text) => {
  expect(await node([cli, 'serve', ...args], { cwd: folder(files) })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(text),
  })
})

test('`tpos serve` exits with an error status after a fatal error', async () => {
  const config = "export default { authenticate() { setImmediate(() => JSON.parse('{')) } }"
  const server = await started([cli, 'serve', scripted, '-p', '0'], { cwd: folder({ 'tpos.config.mjs': config }) })
  await logOn(server.url).catch(() => {})
  expect((await server.ended).status).toBe(1)
})

async function orderDesk() {
  const env = { ...process.env, PORT: '0', PAGE_PORT: '0', STORE: newStore() }
  const page = await started(['examples/order-desk/main.js'], { env }, 'In a browser')
  const { url } = await import(`data:text/javascript,${await (await fetch(`${page.url}/server.js`)).text()}`)
  return { ...page, server: url }
}

test('`tpos terminal` holds the conversation of the order desk, across two logons', async () => {
  const desk = await orderDesk()
  const type = (input, password = 'demo') =>
    node([cli, 'terminal', desk.server, '--user', 'ann'], { input, env: { ...process.env, TPOS_PASSWORD: password } })
  const confirm = '3 tea. Is that right?\nPrice: 13.50\nAction (confirm, change, cancel):\n'
  expect(await type('yes\r\norder\r\ntea\r\n3\r\n\r\n')).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^Orders are binding.*Welcome, ann.*A new order.*Quantity \[1\]:\nNote:\n3 tea/s),
    stderr: '',
  })
  expect(await type('confirm\nconfirm yes\nstock\nbye\nstock\n')).toEqual({
    status: 1,
    stdout: `${confirm}Order 1 is placed.\n{"cocoa":100,"coffee":100,"tea":97}\n`,
    stderr: expect.stringMatching(
      /^tpos: a prompt waits.*\nFORBIDDEN: CONFIRM was refused to "ann": it is internal.\n$/,
    ),
  })
  expect(await type('', 'wrong')).toMatchObject({ status: 2, stderr: expect.stringContaining('BAD_IDENTITY') })
  expect((await desk.kill('SIGTERM')).status).toBe(0)
})

test('in Chromium, the client holds a conversation across a reload, gets mail, and carries every kind of value', async ({
  skip,
}) => {
  const page = await newPage(skip)
  const desk = await orderDesk()
  const shows = (text) => page.getByText(text).waitFor()
  const type = async (label, text) => {
    await page.getByLabel(label).fill(text)
    await page.getByLabel(label).press('Enter')
  }
  const logOnAs = async (text) => {
    await page.goto(desk.url)
    await page.getByLabel('User').fill('ann')
    await type('Password', 'demo')
    await shows(text)
  }
  const press = (name) => page.getByRole('button', { name }).click()
  await logOnAs('Orders are binding')
  await press('Send')
  await shows('only for those who accept')
  await logOnAs('Orders are binding')
  await page.getByLabel('I accept').check()
  await press('Send')
  await shows('Type order')
  await type('Your line', 'order')
  await type('Note', 'x'.repeat(41))
  const issueOf = (label) => page.locator('.field', { hasText: label }).locator('.error:not(:empty)').textContent()
  expect([await issueOf('Item'), await issueOf('Note')]).toEqual(['is required', 'must have at most 40 characters'])
  await page.getByLabel('Item').selectOption('tea')
  await type('Note', '"><b>bold</b>')
  await shows('Is that right?')
  await logOnAs('1 tea. Is that right?')
  await press('change')
  expect(await page.getByLabel('Note').inputValue()).toBe('"><b>bold</b>')
  await type('Quantity', '2')
  await shows('2 tea.')
  await press('confirm')
  await shows('Order 1 is packed.')

  const drawn = await page.evaluate(`import('/form.js').then(({ drawForm }) => new Promise((resolve) => {
    const markup = '<b>x</b>'
    const fields = [
      { name: markup, type: 'text', value: markup, choices: [markup] },
      { name: '__proto__', label: markup, type: 'password' },
      { name: 'size', type: 'number', value: 2, choices: [1, 2] },
      { name: 'lines', type: 'text', value: 'a\\nb' },
    ]
    const form = drawForm({ fields, actions: [markup] }, async (answer) => resolve(JSON.stringify(answer)))
    document.body.appendChild(form).querySelector('button').click()
  }))`)
  expect([drawn, await page.locator('b').count()]).toEqual([
    '{"action":"<b>x</b>","values":{"<b>x</b>":"<b>x</b>","__proto__":"","size":2,"lines":"a\\nb"}}',
    0,
  ])

  const { url } = await started([cli, 'serve', scripted, '-p', '0', '--store', ':memory:', '--origin', desk.url])
  const tryIn = (origin) =>
    page.goto(origin).then(() =>
      page.evaluate(`import('/client.js').then(async ({ connect }) => {
        const terminal = await connect(${JSON.stringify(url)})
        const [bytes, map, text] = await terminal.call('ECHO', [Uint8Array.of(1, 255), new Map([[1n, new Date(5)]]), 'é😀'.repeat(50)])
        return [bytes.join(), map.get(1n).getTime(), text.length]
      }).catch((error) => error.code)`),
    )
  expect([await tryIn(desk.url), await tryIn(desk.url.replace('127.0.0.1', 'localhost'))]).toEqual([
    ['1,255', 5, 150],
    'NODE_UNREACHABLE',
  ])
})
