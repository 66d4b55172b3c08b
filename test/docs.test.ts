import { exec, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { connectMaster } from 'tpos'
import { expect, onTestFinished, test } from 'vitest'
import { folder, node, root } from './support/executive.js'
import { typeCheck } from './support/type-check.js'

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const read = (page) => readFileSync(join(root, page), 'utf8')
const blocks = pages.flatMap((page) =>
  [...read(page).matchAll(/^```(\w*)\n([\s\S]*?)^```/gm)].map(([, kind, text]) => ({ kind, text })),
)

/** Each sample is a whole file, named on its first line. */
const samples = blocks
  .filter(({ kind }) => ['ts', 'js'].includes(kind))
  .map(({ text }) => [text.match(/^\/\/ (\S+)\n/)[1], text])
const commands = blocks
  .filter(({ kind }) => kind === 'console')
  .flatMap(({ text }) =>
    [...text.matchAll(/^\$ (.*)\n((?:[^$].*\n)*)/gm)].map(([, command, output]) => [command, output]),
  )
const tsx = join(root, 'node_modules/tsx/dist/cli.mjs')

function application() {
  const dir = folder(Object.fromEntries(samples))
  for (const name of ['zod', 'hono', '@hono', 'express', 'fastify', 'kysely', 'drizzle-orm', '@types']) {
    symlinkSync(join(root, 'node_modules', name), join(dir, 'node_modules', name), 'junction')
  }
  return dir
}

test('every sample type-checks', async () => {
  const dir = application()
  const files = samples.map(([name]) => join(dir, name))
  expect(new Set(files).size).toBe(samples.length)
  expect(await typeCheck(files, '--checkJs', '--allowImportingTsExtensions', '--skipLibCheck')).toBe('')
})

const SERVICE = 'ticket-service.mjs'
const isRunElsewhere = (name) =>
  name === SERVICE || commands.some(([command]) => command.split('; ').some((part) => part.endsWith(` ${name}`)))

test.each(samples.filter(([name]) => !isRunElsewhere(name)))('%s runs', async (name) => {
  expect(await node(name.endsWith('ts') ? [tsx, name] : [name], { cwd: application() })).toMatchObject({
    status: 0,
    stderr: '',
  })
})

test.each(commands)('%s prints what the page shows', async (command, output) => {
  const local = command
    .replace(/(^|; )node/g, '$1"$NODE"')
    .replace('npx tpos', '"$NODE" "$CLI"')
    .replace('npx tsx', '"$NODE" "$TSX"')
  const env = { ...process.env, NODE: process.execPath, CLI: join(root, 'dist/cli.js'), TSX: tsx, FORCE_COLOR: '0' }
  expect(await new Promise((resolve) => exec(local, { cwd: application(), env }, (_, stdout) => resolve(stdout)))).toBe(
    output,
  )
})

test("the tutorial's service sells, fires its schedule, shows the console, and ends at Ctrl-C", async () => {
  const child = spawn(process.execPath, [SERVICE], { cwd: application(), env: { ...process.env, PORT: '0' } })
  onTestFinished(() => void child.kill('SIGKILL'))
  const [, url, token] = /^Open (\S+)\/console with the token (\S+)/.exec((await once(child.stdout, 'data'))[0])
  const [, path, header, body] = /^curl localhost:8080(\S+) -H '(.*)' -d '(.*)'$/m.exec(read('docs/tutorial.md'))
  const bought = await fetch(url + path, { method: 'POST', headers: [header.split(': ')], body })
  expect([bought.status, await bought.text()]).toEqual([200, expect.stringContaining('3')])
  expect(await (await fetch(`${url}/console`)).text()).toContain('<title>')
  const master = await connectMaster(url, { token })
  await expect.poll(() => master.jobs({ keyword: 'SALES', status: 'done' }), { timeout: 20_000 }).not.toEqual([])
  child.kill('SIGINT')
  expect(await once(child, 'exit')).toEqual([0, null])
})

test.each(pages)('the links in %s lead somewhere', (page) => {
  const links = [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)]
  const broken = links.filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page
    if (!existsSync(join(root, target))) return true
    return anchor && !new RegExp(`^#+ ${anchor.replaceAll('-', '[ -]')}$`, 'mi').test(read(target))
  })
  expect(broken.map(([link]) => link)).toEqual([])
})
