import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { testProcessor } from 'tpos/testing'
import { expect, test, vi } from 'vitest'
import { failure, folder, node, root, startWith } from './support/executive.js'

const WORKERS = {
  'add.mjs': `
    export default ({ a, b }) => a + b
    export const fib = (n, memo = { 0: 0, 1: 1 }) => (memo[n] ??= fib(n - 1, memo) + fib(n - 2, memo))
    export const who = (_, tx) => tx.user
    export const limit = 3
    export class Shape {}`,
  'twice.cjs': `function twice(n) { return 2 * n }\nmodule.exports = Object.assign(twice, { twice, half: (n) => n / 2 })`,
  'late.cjs': `module.exports = new Promise((resolve) => setTimeout(resolve, 5, () => 'ready'))`,
  'built.cjs': `exports.__esModule = true; exports.default = () => 'built'; exports.named = () => 'named'`,
  'moves.cjs': `
    const kept = new Uint8Array(8)
    module.exports = {
      give: async () => ({ [Symbol.for('Piscina.valueOf')]: kept, [Symbol.for('Piscina.transferable')]: kept.buffer }),
      size: () => kept.length,
      left() { return this.size() },
    }`,
}

test('the functions of a module are keywords, in ESM and CommonJS, and after a reload', async () => {
  const dir = folder(WORKERS)
  const processors = Object.keys(WORKERS).map((name) => ({ module: join(dir, name), maxCopies: 1 }))
  const tp = await startWith({ processors, store: false, masterToken: 'x'.repeat(32) })
  const calls = [
    ['add', { a: 1, b: 2 }],
    ['fib', 10],
    ['who', 0, { user: 'ann' }],
    ['twice', 4],
    ['half', 4],
    ['late'],
    ['built'],
    ['named'],
  ]
  expect(await Promise.all(calls.map((call) => tp.call(...call)))).toEqual([
    3,
    55,
    'ann',
    8,
    2,
    'ready',
    'built',
    'named',
  ])
  expect([await tp.call('give'), await tp.call('left')]).toEqual([new Uint8Array(8), 0])
  for (const keyword of ['limit', 'Shape', 'default', 'moves'])
    expect(await failure(tp.call(keyword))).toMatchObject({ code: 'UNKNOWN_KEYWORD' })

  writeFileSync(join(dir, 'add.mjs'), `export default () => 'new'`)
  await tp.reload('add')
  await tp.master('test').pause('add')
  await tp.master('test').resume('add')
  expect(await tp.call('add')).toBe('new')
  // With no store, no reload, pause or resume may look for jobs.
  expect(tp.logs.filter(({ level }) => level === 'error')).toEqual([])
})

test('the command line runs a module of plain functions', async () => {
  const outcome = await node([join(root, 'dist/cli.js'), 'run', './twice.cjs'], {
    cwd: folder(WORKERS),
    input: 'twice 4\n',
  })
  expect(outcome).toMatchObject({ status: 0, stdout: expect.stringContaining('"result":8') })
})

test('testProcessor takes a module, a function or an object of functions', async () => {
  const module = { default: (_, tx) => tx.spawn('other', 1), named: () => 'named' }
  const tp = await testProcessor(module, { name: 'main', others: [{ other: (n) => n + 1 }] })
  const single = await testProcessor((n) => -n, { name: 'negate' })
  expect([await tp.call('main'), await tp.call('named'), await single.call('negate', 1)]).toEqual([2, 'named', -1])
  await Promise.all([tp.close(), single.close()])
})

const run = () => {}
test.each([
  [{ limit: 1 }, undefined, 'exports no function'],
  [{ default: class {} }, 'p', 'exports no function'],
  [{ default: { name: 'p', keyword: { run }, setup: run } }, undefined, 'has a `name` and no `keywords`'],
  [{ bank: { name: 'p', keywords: { run } }, run }, undefined, 'but its export "bank" is'],
  [{ default: run, Add: () => {} }, 'add', 'its export "Add" would be one keyword'],
  [{ default: run }, 'my worker', 'not one word'],
  [{ default: run }, undefined, 'the option `name`'],
])('a module that is a mistake is refused: %#', async (module, name, words) => {
  const error = await failure(testProcessor(module, { name }))
  expect(error).toMatchObject({ code: 'BAD_CONFIG', message: expect.stringContaining(words) })
})

test('`idle` ends an unused copy with its teardown, and neither a busy nor a resident one', async () => {
  const source = (name) => `
    import { writeFileSync } from 'node:fs'
    import { threadId } from 'node:worker_threads'
    export default {
      name: '${name}', idle: 30, maxCopies: 1,
      teardown: () => writeFileSync(new URL('${name}.ended', import.meta.url), ''),
      keywords: { ${name}: (ms, tx) => tx.sleep(ms).then(() => threadId) },
    }`
  const dir = folder({ 'brief.mjs': source('brief'), 'kept.mjs': source('kept') })
  const tp = await startWith({ processors: [{ module: join(dir, 'kept.mjs'), resident: 1 }, join(dir, 'brief.mjs')] })
  const kept = await tp.call('kept', 0)
  const first = await tp.call('brief', 100)
  expect(await tp.call('brief', 0)).toBe(first)
  await vi.waitFor(() => expect(tp.stats().core.used).toBe(64 * 2 ** 20), 10_000)
  expect(await tp.call('brief', 0)).not.toBe(first)
  expect([existsSync(join(dir, 'brief.ended')), await tp.call('kept', 0)]).toEqual([true, kept])
})
