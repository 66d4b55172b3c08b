import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { canCompile, sharedLibrary } from './support/compiler.js'
import { begin, folder, isolations, node, startWith } from './support/executive.js'

const PROCESSOR = `
import { createRequire } from 'node:module'
const waitForFile = createRequire(import.meta.url)('./touchy.node')
const work = () => new Promise((resolve) => waitForFile('latch', resolve))
if (process.env.AT_IMPORT) work()
export default { name: 'touchy', core: '32MiB', maxCopies: 1, keywords: {
  NOTHING() {},
  async WORK(_, tx) {
    const working = work()
    tx.progress('started')
    await working
    await work()
    return tx.attempt
  },
  FORGET: () => void work(),
  THROW: () => new Promise(() => setTimeout(() => { throw new Error('stray') })),
  EXIT() { try { process.exit(3) } catch {} return 'went on' },
} }`

/** Runs a host in which `start()` puts a handler inside the addon, and `release()` lets the addon finish. */
function host(body: string, env = {}): Promise<unknown> {
  const cwd = folder({
    'touchy.mjs': PROCESSOR,
    'other.mjs': "export default { name: 'other', core: '32MiB', keywords: { OTHER() {} } }",
    'main.mjs': `
      import { spawn } from 'node:child_process'
      import { createExecutive } from 'tpos'
      const tp = await createExecutive({ processors: ['./touchy.mjs', './other.mjs'], core: '48MiB', store: false })
      const caller = new AbortController()
      const codeOf = (call) => call.catch((error) => error.code)
      const start = () => new Promise((resolve) => {
        const outcome = codeOf(tp.call('WORK', 0, { signal: caller.signal, onProgress: () => resolve({ outcome }) }))
      })
      // From outside, since the host may be exiting. The delay is for a wrong end of the thread to come first.
      const release = (seconds = 0.2) => spawn('sh', ['-c', 'sleep ' + seconds + '; touch latch']).unref()
      ${body}`,
  })
  copyFileSync(sharedLibrary('touchy-addon.c'), join(cwd, 'touchy.node'))
  return node(['main.mjs'], { cwd, env: { ...process.env, ...env } })
}

describe.runIf(canCompile)('the host outlives an addon that aborts in an ending thread', () => {
  test.each([
    ['close, after the wait for handlers', 'await start(); release(1.3); await tp.close({ grace: 0 })'],
    [
      'a reload',
      `await start(); caller.abort(); await tp.reload('touchy'); release(1.3); await tp.call('NOTHING'); await tp.close()`,
    ],
    ['a swap', "await start(); caller.abort(); release(1.3); await tp.call('OTHER'); await tp.close()"],
    ['work that nobody awaits', "await tp.call('FORGET'); release(); await tp.close()"],
    ["the host's own exit", "await start(); release(); console.log('lives'); process.exit()"],
  ])('through %s', async (_, body) => {
    expect(await host(`${body}; console.log('lives')`)).toMatchObject({ status: 0, stdout: 'lives\n' })
  })

  test('through work that was begun by the import', async () => {
    expect(await host('release(); await tp.close()', { AT_IMPORT: '1' })).toMatchObject({ status: 0 })
  })

  test.each([
    ['THROW', 'CRASHED'],
    ['EXIT', 'CRASHED'],
  ])('when %s brings the copy down, and the bystander runs again', async (keyword, code) => {
    const outcome = await host(`
      const { outcome } = await start()
      const code = await codeOf(tp.call('${keyword}'))
      release()
      console.log(code, await outcome)
      await tp.close()`)
    expect(outcome).toMatchObject({ status: 0, stdout: `${code} 2\n` })
  })
})

test.each(isolations)(
  'in a %s, an abandoned handler settles before teardown, unless it is stuck',
  async (isolation) => {
    const dir = folder({
      'slow.mjs': `
      let log
      export default { name: 'slow', maxCopies: 1, teardown: () => log('teardown'), keywords: {
        async SLOW(_, tx) {
          log = tx.log
          tx.progress('started')
          await new Promise((resolve) => tx.signal.addEventListener('abort', () => setTimeout(resolve, 50)))
          log('settled')
        },
        STUCK: (_, tx) => new Promise(() => tx.progress('started')),
      } }`,
    })
    const tp = await startWith({ processors: [{ module: join(dir, 'slow.mjs'), isolation }] })
    await begin(tp, 'SLOW')
    await begin(tp, 'STUCK')
    await tp.close({ grace: 0 })
    expect(tp.logs.map(({ message }) => message)).toEqual(['settled', 'teardown'])
  },
)
