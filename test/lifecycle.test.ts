import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { begin, failure, folder, isolations, latch, node, script, start, tools } from './support/executive.js'
import { isLong } from './support/long.js'

describe.each(isolations)('in a %s', (isolation) => {
  test('`close` finishes admitted work, refuses new work and tears down', async () => {
    const journal = join(folder(), 'journal')
    const tp = await start({ isolation, maxCopies: 1, options: { journal } })
    const calls = Array.from({ length: 100 }, () => tp.call('VERBS', [['sleep', 5]]))
    const closing = tp.close()
    expect([(await failure(tp.call('ECHO'))).code, (await failure(tp.ready())).code]).toEqual(['CLOSED', 'CLOSED'])
    await Promise.all([closing, tp.close(), ...calls])
    expect(readFileSync(journal, 'utf8')).toBe('setup\nteardown\n')
    expect(tp.stats()).toMatchObject({ committed: 100, copies: 0, core: { used: 0 } })
  })

  test('after `grace`, the rest is rejected wherever it stands', async () => {
    const tp = await start({ isolation, maxCopies: 1 })
    const started = [await begin(tp, 'AWAIT'), await begin(tp, 'BLOCK', { file: latch().file })]
    const waiting = failure(tp.call('ECHO'))
    await tp.close({ grace: '20ms' })
    const errors = await Promise.all([...started.map(({ outcome }) => outcome), waiting])
    expect(errors.map(({ code }) => code)).toEqual(['CLOSED', 'CLOSED', 'CLOSED'])
  })

  test('a busy executive keeps the process alive, an idle one does not, and no signal is handled', async () => {
    const body = `tp.call('VERBS', [['sleep', 300]]).then(() =>
      console.log('done', process.eventNames().filter((name) => /^SIG|uncaught|unhandled/.test(String(name))).length))`
    expect(await script(body, { isolation })).toEqual({ status: 0, stdout: 'done 0\n', stderr: '' })
  })

  test('an idle executive can be closed, and can recover, with nothing else keeping the process alive', async () => {
    const body = `await new Promise((resolve) => setTimeout(resolve, 50))
      await tp.call('FAULT', { kind: 'exit' }).catch(() => {})
      await tp.call('ECHO')
      await tp.close()
      console.log('closed')`
    expect(await script(body, { isolation })).toMatchObject({ status: 0, stdout: 'closed\n' })
  })
})

test('an idle executive all but stops waking its event loop', async () => {
  const body = `import { createHook } from 'node:async_hooks'
    await Promise.all(Array.from({ length: 1000 }, () => tp.call('ECHO')))
    const quietSecond = () => new Promise((resolve) => {
      let callbacks = 0
      const hook = createHook({ before: () => callbacks++ }).enable()
      setTimeout(() => resolve(hook.disable() && callbacks < 20), 1000)
    })
    for (let i = 0; i < 10; i++) if (await quietSecond()) process.exit(0)
    process.exit(1)`
  expect((await script(body)).status).toBe(0)
})

test.each(['no signal', 'a shared signal'])('calls with %s leak nothing', async (mode) => {
  // Enough that a leak of one pointer for each call passes the limit below.
  const calls = isLong ? 1_000_000 : 200_000
  const body = `import { getEventListeners } from 'node:events'
    const { signal } = new AbortController()
    const options = ${mode === 'no signal' ? 'undefined' : "{ signal, deadline: '1m', user: 'u' }"}
    const run = (each) => Promise.all(Array.from({ length: 250 }, async () => {
      for (let i = 0; i < each; i++) await tp.call(i % 2 ? 'ECHO' : 'LATER', i, options)
    }))
    const heap = () => (gc(), process.memoryUsage().heapUsed)
    await run(200)
    const before = heap()
    await run(${calls / 250})
    console.log(JSON.stringify({ grown: heap() - before, listeners: getEventListeners(signal, 'abort').length, ...tp.stats() }))`
  // A copy that leaked would be replaced for outgrowing its core, and `loads` would show it.
  const { stdout, stderr } = await script(body, { core: '16MiB', maxCopies: 2 }, ['--expose-gc'])
  const report = JSON.parse(stdout)
  expect([stderr, report]).toMatchObject(['', { listeners: 0, committed: calls + 50_000, active: 0, loads: 2 }])
  expect(report.grown).toBeLessThan(2 ** 20)
})

test('a child process that is spinning does not outlive a killed host', async () => {
  const server = createServer().listen(0, '127.0.0.1')
  onTestFinished(() => void server.close())
  await once(server, 'listening')
  const dir = folder({
    'spin.mjs': `import { connect } from 'node:net'
      export default { name: 'spin', isolation: 'process', keywords: { GO: (port) => new Promise(() => {
        connect(port, '127.0.0.1', function () { this.write('spinning'); for (;;); })
      }) } }`,
  })
  const host = node(['dist/cli.js', 'run', join(dir, 'spin.mjs')], {
    input: `{"keyword":"GO","input":${server.address().port}}`,
  })
  const [socket] = await once(server, 'connection')
  await once(socket, 'data')
  host.child.kill('SIGKILL')
  expect(await once(socket, 'close')).toEqual([false])
})

test('an executive works from `node -e`, and from inside a worker thread', async () => {
  const code = `import('tpos').then(async ({ createExecutive }) => {
    const tp = await createExecutive({ processors: [${JSON.stringify(tools)}], logger: { debug() {}, info() {}, warn() {}, error() {} } })
    console.log(await tp.call('FAULT', { kind: 'buffers' }).catch((error) => error.code))
  })`
  const inWorker = `new (require('node:worker_threads').Worker)(${JSON.stringify(code)}, { eval: true })`
  for (const args of [
    ['--input-type=module', '-e', code],
    ['-e', inWorker],
  ]) {
    expect(await node(args)).toEqual({ status: 0, stdout: 'OUT_OF_CORE\n', stderr: '' })
  }
})

test("the default logger shows warnings on stderr, with a user's control characters defused", async () => {
  const dir = folder({
    'p.mjs': 'export default { name: "p", keywords: { SAY(text, tx) { tx.log.info("hidden"); tx.log.warn(text) } } }',
  })
  const { stderr } = await script(`await tp.call('SAY', 'a\\x1b[2J\\ntpos error: forged')`, {
    module: join(dir, 'p.mjs'),
  })
  expect(stderr).toMatch(
    /^tpos warn: a\\x1b\[2J\n {2}tpos error: forged \{ processor: 'p', keyword: 'SAY', tx: 1 \}\n$/,
  )
})
