import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { folder, node, root } from './support/executive.js'

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP']

const PROCESSOR = `
import { spawn } from 'node:child_process'
import { setTimeout as sleep } from 'node:timers/promises'
export default { name: 'child', keywords: {
  async SIGNAL(signals, tx) {
    for (const signal of signals) process.kill(process.pid, signal)
    return tx.attempt
  },
  // As npm and systemd do, it sends several signals for one stop.
  async STOP_HOST() {
    for (const signal of ${JSON.stringify(SIGNALS)}) process.kill(process.ppid, signal)
    await sleep(400)
    console.log('finished')
  },
  COMMAND(path) {
    spawn(process.execPath, ['-e', 'require("net").connect(process.argv[1])', path], { stdio: 'ignore' })
    for (;;);
  },
} }`

const site = (body: string, files = {}): string =>
  folder({
    'child.mjs': PROCESSOR,
    'main.mjs': `
      import { createExecutive } from 'tpos'
      const tp = await createExecutive({ processors: [{ module: './child.mjs', isolation: 'process' }], store: false })
      ${body}
      await tp.close()`,
    ...files,
  })

describe.skipIf(process.platform === 'win32')('signals for a whole service', () => {
  test('do not end a child', async () => {
    const cwd = site(`console.log(await tp.call('SIGNAL', ${JSON.stringify(SIGNALS)}))`)
    expect(await node(['main.mjs'], { cwd })).toEqual({ status: 0, stdout: '1\n', stderr: '' })
  })

  test('fail nothing when they end a child that is still starting', async () => {
    const cwd = site(`console.log(await tp.call('SIGNAL', []))`, {
      'early.cjs': `
        const { existsSync, writeFileSync } = require('node:fs')
        const signal = ${JSON.stringify(SIGNALS)}.find((name) => !existsSync(name))
        if (signal && process.argv[1].includes('copy-process')) {
          writeFileSync(signal, '')
          process.kill(process.pid, signal)
        }`,
    })
    expect(await node(['-r', './early.cjs', 'main.mjs'], { cwd })).toEqual({ status: 0, stdout: '1\n', stderr: '' })
  })

  test('leave neither a busy child nor its commands behind a host that dies', async () => {
    const cwd = site(`await tp.call('COMMAND', 'socket')`)
    const server = createServer().listen(join(cwd, 'socket'))
    onTestFinished(() => void server.close())
    const { child } = node(['main.mjs'], { cwd })
    const [command] = await once(server, 'connection')
    onTestFinished(() => void command.destroy())
    child.kill('SIGTERM')
    await once(command.resume(), 'close')
  })

  test('count as one for `tpos serve` when they come together', async () => {
    const cwd = site('', {
      'tpos.config.mjs': `export default { processors: [{ module: './child.mjs', isolation: 'process' }], store: false }`,
    })
    const server = node([join(root, 'dist/cli.js'), 'serve', '--port', '0'], { cwd })
    const [url] = /http:\S+/.exec(String(await once(server.child.stdout, 'data'))) ?? []
    const headers = { 'content-type': 'application/json' }
    const response = await fetch(`${url}/call/STOP_HOST`, { method: 'POST', headers, body: 'null' })
    expect(response.status).toBeLessThan(300)
    expect(await server).toMatchObject({ status: 0, stdout: expect.stringContaining('finished') })
  })
})
