import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { folder, latch, node, root, tools } from './support/executive.js'
import { isLong } from './support/long.js'
import { newStore, scripted, sql } from './support/store.js'

const run = (input, ...flags) => node(['dist/cli.js', 'run', tools, ...flags], { input })
const parse = ({ stdout }) =>
  stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))

test('JSON and typed lines give one outcome each, in input order', async () => {
  const lines = [
    '{"keyword":"VERBS","input":[["sleep",100],["send","m"]]}',
    'echo 42 é',
    '{"keyword":"ECHO","input":{"a":[1]},"priority":90}',
    '{"keyword":"ECHO"}',
    'PRINT aside',
  ]
  const outcome = await run(lines.join('\n'))
  expect(outcome).toMatchObject({ status: 0, stderr: 'aside\n' })
  expect(parse(outcome)).toEqual([
    { line: 1, keyword: 'VERBS', ok: true, result: [], messages: ['m'] },
    { line: 2, keyword: 'ECHO', ok: true, result: '42 é' },
    { line: 3, keyword: 'ECHO', ok: true, result: { a: [1] } },
    { line: 4, keyword: 'ECHO', ok: true, result: null },
    { line: 5, keyword: 'PRINT', ok: true, result: null },
  ])
})

test('a bad line is reported with its number, the rest still run, and the exit status is 1', async () => {
  const cases = [
    ['{"keyword":', 'INVALID_INPUT', 'line 1 is not valid JSON'],
    ['{"input":1}', 'INVALID_INPUT', 'line 2 needs a "keyword"'],
    ['{"keyword":"ECHO","priorty":1}', 'INVALID_INPUT', '"priorty"'],
    ['{"keyword":"ECHO","priority":"high"}', 'INVALID_INPUT', '0 to 100'],
    ['[1]', 'INVALID_INPUT', 'array'],
    [Buffer.from('ECHO caf\xe9', 'latin1'), 'INVALID_INPUT', 'UTF-8'],
    [`ECHO ${'x'.repeat(33 * 2 ** 20)}`, 'TOO_LARGE', 'line 7 is longer'],
    [`{"keyword":"ECHO","input":${'['.repeat(5000)}${']'.repeat(5000)}}`, 'TOO_LARGE', 'nested'],
    ['NOPE\x1b[2J\x9b', 'UNKNOWN_KEYWORD', 'NOPE'],
    ['THROW', 'E_FUNDS', 'no funds'],
    ['{"keyword":"FAULT","input":{"kind":"exit"}}', 'CRASHED', 'process.exit(3)'],
    ['{"keyword":"FAULT","input":{"kind":"loop"}}', 'TIMEOUT', '1000 ms'],
  ]
  const outcome = await run(
    Buffer.concat(
      [...cases.map(([line]) => line), 'ECHO last'].flatMap((line) => [Buffer.from(line), Buffer.from('\n')]),
    ),
    '--timeout',
    '1s',
  )
  expect(outcome.status).toBe(1)
  expect(outcome.stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u)
  expect(parse(outcome)).toMatchObject([
    ...cases.map(([, code, text], i) => ({
      line: i + 1,
      ok: false,
      error: { code, message: expect.stringContaining(text) },
    })),
    { line: 13, ok: true, result: 'last' },
  ])
})

const text = 'ECHO é😀\n\n  \n{"keyword":"ECHO","input":"日本"}\n'
const utf16 = (source) => Buffer.from(source, 'utf16le')

test.each([
  ['a byte-order mark', `\ufeff${text}`],
  ['CRLF', text.replaceAll('\n', '\r\n')],
  ['CR', text.replaceAll('\n', '\r')],
  ['no last line end', text.trimEnd()],
  ['UTF-16LE', utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16BE', utf16(`\ufeff${text}`).swap16()],
  ['UTF-16LE without a mark', utf16(text)],
  ['UTF-16BE without a mark', utf16(text).swap16()],
])('%s changes nothing', async (_, input) => {
  expect(parse(await run('', '--input', join(folder({ 'in put': input }), 'in put')))).toEqual([
    { line: 1, keyword: 'ECHO', ok: true, result: 'é😀' },
    { line: 4, keyword: 'ECHO', ok: true, result: '日本' },
  ])
})

test('an outcome is printed while the input is still open', async () => {
  const running = run(null)
  running.child.stdin.write('ECHO first\n')
  expect(String(await once(running.child.stdout, 'data'))).toContain('"first"')
  running.child.stdin.end()
  expect((await running).status).toBe(0)
})

test('a long input streams through a small heap, even behind a slow first line', async () => {
  const { file, release } = latch()
  const [lines, length] = isLong ? [150_000, 500] : [30_000, 2500]
  const input = `${JSON.stringify({ keyword: 'BLOCK', input: { file } })}\n${`ECHO ${'x'.repeat(500)}\n`.repeat(10)}PRINT go\n${`ECHO ${'x'.repeat(length)}\n`.repeat(lines)}`
  const running = node(['--max-old-space-size=48', 'dist/cli.js', 'run', tools, '--cpus', '2'], { input })
  await once(running.child.stderr, 'data')
  release()
  const { status, stdout } = await running
  expect([status, stdout.split('\n').length - 1]).toEqual([0, lines + 12])
})

test('--options reaches `setup`', async () => {
  expect(parse(await run('SELF', '--options', '{"region":"eu"}'))[0].result.shared).toEqual({ region: 'eu' })
})

test('with --serial, a line starts only when the one before it has ended', async () => {
  const { stdout } = await run('{"keyword":"AWAIT"}\nOPEN\n', '--serial', '--timeout', '300ms')
  expect(parse({ stdout }).map(({ ok }) => ok)).toEqual([false, true])
})

test.each([
  [['run'], 'missing required argument'],
  [['run', './nowhere.js'], 'LOAD_FAILED'],
  [['run', tools, '--input', 'nowhere.txt'], 'cannot read the input "nowhere.txt"'],
  [['run', tools, '--core', 'lots'], '`core`'],
  [['run', tools, '--timeout', 'never'], '`timeout`'],
])('a run that cannot be made exits with 2: %j', async (args, expected) => {
  expect(await node(['dist/cli.js', ...args])).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(expected),
  })
})

test('with --store, a key makes a line take effect once, and follow-up jobs are done before the exit', async () => {
  const store = newStore()
  const line = (key, n) =>
    JSON.stringify({
      keyword: 'DO',
      key,
      input: [
        ['increase', 't', 'n', n],
        ['submit', 'DO', [['add', 't', 'jobs', 1]]],
      ],
    })
  const input = [line('a', 1), line('a', 1), line('a', 2), line('', 1), line(5, 1), line('b', 10)].join('\n')
  for (let again = 0; again < 2; again++) {
    const outcome = await node(['dist/cli.js', 'run', scripted, '--serial', '--store', store], { input })
    expect(parse(outcome).map(({ result, error }) => result ?? error.code)).toEqual([
      [0],
      [0],
      'KEY_REUSED',
      'INVALID_INPUT',
      'INVALID_INPUT',
      [1],
    ])
    expect(sql(store, 'SELECT key, value FROM records')).toEqual([
      { key: 'jobs', value: '2' },
      { key: 'n', value: '11' },
    ])
  }
})

test('`tpos new` refuses a name that npm would, and never writes over a file', async () => {
  const cwd = folder({ 'taken/package.json': 'mine' })
  const make = (...args) => node([join(root, 'dist/cli.js'), 'new', ...args], { cwd })
  const refused = await Promise.all(
    [['My Plugin'], ["a'b"], ['../up'], ['tpos'], ['@acme/taken']].map((args) => make(...args)),
  )
  expect(refused.map(({ status, stderr }) => [status, /name of a package|not empty/.exec(stderr)?.[0]])).toEqual([
    ...Array(4).fill([2, 'name of a package']),
    [2, 'not empty'],
  ])
  await make('taken', 'a folder')
  expect(['taken', 'a folder'].map((name) => readFileSync(join(cwd, name, 'package.json'), 'utf8'))).toEqual([
    'mine',
    expect.stringContaining('"peerDependencies"'),
  ])
})
