import { expect, test } from 'vitest'
import { folder, isolations, node } from './support/executive.js'

const LIMIT = '--max-old-space-size=64'

function leakingHost(isolation: string, executiveCore: string, core: string): string {
  return folder({
    'leak.mjs': `
      import { getHeapStatistics } from 'node:v8'
      export default { name: 'leak', core: '${core}', isolation: '${isolation}', keywords: {
        LEAK() { for (const all = []; ; ) all.push(0.5) },
        LIMIT: () => getHeapStatistics().heap_size_limit / 2 ** 30,
      } }`,
    'main.mjs': `
      import { once } from 'node:events'
      import { Worker } from 'node:worker_threads'
      import { createExecutive } from 'tpos'
      const tp = await createExecutive({ processors: ['./leak.mjs'], core: '${executiveCore}', store: false })
      console.log(await tp.call(process.argv[2]).catch((error) => error.code))
      await tp.close()
      const tell = "require('worker_threads').parentPort.postMessage(require('v8').getHeapStatistics().heap_size_limit)"
      const [bytes] = await once(new Worker(tell, { eval: true }), 'message')
      console.log(bytes < 2 ** 29 ? 'limited' : 'unlimited')`,
  })
}

test.each(isolations)(
  "a runaway in a %s gets OUT_OF_CORE under a low heap limit, which the program's own threads keep",
  async (isolation) => {
    const cwd = leakingHost(isolation, '64MiB', '16MiB')
    const expected = { status: 0, stdout: 'OUT_OF_CORE\nlimited\n' }
    // A child inherits NODE_OPTIONS, but not this flag on the command line.
    const [flags, NODE_OPTIONS] = isolation === 'thread' ? [[LIMIT], ''] : [[], LIMIT]
    const env = { ...process.env, NODE_OPTIONS }
    expect(await node([...flags, 'main.mjs', 'LEAK'], { cwd, env })).toMatchObject(expected)
  },
)

test.each(isolations)("a %s with a large core has a heap limit above Node's default", async (isolation) => {
  const { stdout } = await node(['main.mjs', 'LIMIT'], { cwd: leakingHost(isolation, '8GiB', '8GiB') })
  expect(Number.parseFloat(stdout)).toBeGreaterThanOrEqual(30)
})
