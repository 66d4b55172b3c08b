import { spawn, spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { latch, node, root } from './support/executive.js'
import { relay, served } from './support/network.js'
import { scripted } from './support/store.js'

const cli = join(root, 'dist/cli.js')
const env = { ...process.env, TPOS_PASSWORD: 'pw', TERM: 'xterm' }
const serve = () =>
  served({ processors: [scripted, join(root, 'test/fixtures/form-desk.js')], masterToken: 'the-secret-of-the-master' })
const piped = (url, user, input) => node([cli, 'terminal', url, '--user', user], { input, env })
const script = (...steps) => JSON.stringify({ keyword: 'DO', input: steps })
const ask = (form) => ['ask', 'Fill in', 'REPLY', 0, form]

/** Gives what a child has printed so far, a way to wait for more, and a way to type. */
function watch(child) {
  const seen = { text: '', type: (keys) => child.stdin.write(keys) }
  let from = 0
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (seen.text += chunk))
  seen.shows = async (text) => {
    await expect.poll(() => seen.text.slice(from), { interval: 5, timeout: 20_000 }).toContain(text)
    from = seen.text.indexOf(text, from) + text.length
  }
  return seen
}

test('`tpos terminal` asks a form field by field from a pipe, and asks again for what does not fit', async () => {
  const { url } = await serve()
  const fields = [
    { name: 'id', label: 'Id\x1b[2J\n', value: '\x1b]0;x\x07', readOnly: true },
    { name: 'size', choices: ['S', 'L\x9b'], required: true },
    { name: 'count', label: 'Count', type: 'number', value: 1 },
    { name: 'gift', type: 'boolean', value: false },
    { name: 'city', value: 'Lyon' },
    { name: 'note', value: 'none' },
    { name: 'pin', type: 'password' },
  ]
  const first = ['s', '0x10', 'Y', '', '""', ' bye ', 'burn']
  const lines = [script(ask({ fields, actions: ['save'] })), ...first, '-2.5', 'SAVE', script(ask({ fields })), 'S']
  const { status, stdout, stderr } = await piped(url, 'ann', `${lines.join('\n')}\n`)
  const values = { id: fields[0].value, size: 'S', count: -2.5, gift: true, city: 'Lyon', pin: ' bye ' }
  expect(stdout.split('\n').slice(0, 12)).toEqual([
    ...['Fill in', 'Id\\x1b[2J : \\x1b]0;x\\x07', 'size (S, L\\x9b):', 'Count [1]:', 'gift (yes, no) [no]:'],
    ...['city [Lyon]:', 'note [none]:', 'pin:', 'Action (save):', 'Count [1]:', 'Action (save):'],
    JSON.stringify([{ action: 'save', values }, 0]),
  ])
  expect([status, ...stderr.trim().split('\n')]).toEqual([
    1,
    'INVALID_INPUT: Action: must be one of "save"',
    'INVALID_INPUT: Count: must be a number',
    'Error: the input ended inside a form, which was not sent.',
  ])
})

test('`tpos terminal` goes through a logon dialog, and exits with 2 if it does not get past it', async () => {
  const { url } = await serve()
  const inputs = ['\nsesame\necho hi\n', 'guess\necho hi\n', '']
  expect(await Promise.all(inputs.map((input) => piped(url, 'guarded', input)))).toMatchObject([
    { stdout: 'Your code, please.\nCode:\nCode:\nCome in.\nhi\n', stderr: 'INVALID_INPUT: Code: is required\n' },
    { status: 2, stdout: 'Your code, please.\nCode:\n', stderr: 'FORBIDDEN: Wrong code.\n' },
    { status: 2, stderr: expect.stringContaining('ended before the logon dialog did') },
  ])
})

test('`tpos terminal` shows a prompt that comes by itself, and sends no line that was meant for one that has gone', async () => {
  const tp = await serve()
  const { file, release } = latch()
  const earlier = await tp.logOn()
  const master = tp.master('olga')
  earlier
    .begin('DO', [['next', 'DO', [['pause', file], ask({ fields: [{ name: 'a' }, { name: 'b' }] })]]])
    .catch(() => {})
  await expect.poll(master.conversations).toMatchObject({ items: [{ state: 'running' }] })
  await earlier.disconnect()
  const run = piped(tp.url, 'ann', null)
  const seen = watch(run.child)
  await expect.poll(master.conversations, { timeout: 20_000 }).toMatchObject({ items: [{ connected: true }] })
  release()
  await seen.shows('Fill in\na:\n')
  seen.type('1\n')
  await seen.shows('b:\n')
  await master.cancelConversation((await master.conversations()).items[0].id)
  await seen.shows('no longer waits')
  run.child.stdin.end('echo meant for b\n')
  expect(await run).toMatchObject({ status: 1, stdout: 'Fill in\na:\nb:\n', stderr: expect.stringContaining('line 2') })
})

test('at a keyboard a password is neither shown nor recalled, and a new line has its logon dialog', async ({
  skip,
}) => {
  skip(!/util-linux/.test(spawnSync('script', ['--version']).stdout), 'there is no `script` of util-linux on the PATH')
  const tp = await serve()
  const line = await relay(tp.url)
  const command = `'${process.execPath}' '${cli}' terminal ${line.url} --user guarded`
  const child = spawn('script', ['-qec', command, '/dev/null'], { env })
  onTestFinished(() => void child.kill('SIGKILL'))
  const exited = new Promise((resolve) => child.on('close', resolve))
  const seen = watch(child)
  await seen.shows('Code: ')
  seen.type('sesame\r')
  await seen.shows('> ')
  const fields = [{ name: 'pin', type: 'password', maxLength: 7 }, { name: 'city' }]
  seen.type(`${script(ask({ fields }))}\rhunter22\rLyon\r`)
  await seen.shows('at most 7 characters')
  seen.type('\x03')
  await seen.shows('(conversation given up)')
  seen.type('\x1b[A\x1b[A\x1b[A\x1b[A\x1f\x1f\x19\x03')
  await seen.shows('BYE logs off')

  const { file, release } = latch()
  seen.type(`${script(['pause', file], ['value', 'finished'])}\r`)
  await expect.poll(() => tp.stats().keywords.DO.active).toBe(1)
  line.cut()
  await seen.shows('Code: ')
  seen.type('sesame\r')
  await seen.shows('Come in.')
  release()
  await seen.shows('["finished"]')
  seen.type('\x04')
  expect([await exited, /sesame|hunter/.test(seen.text), seen.text.includes('Lyon')]).toEqual([0, false, true])
})
