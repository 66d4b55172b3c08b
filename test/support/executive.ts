import { spawn } from 'node:child_process'
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { createExecutive } from 'tpos'
import { onTestFinished } from 'vitest'

export const root = fileURLToPath(new URL('../..', import.meta.url))
export const tools = join(root, 'test/fixtures/tools.js')
export const isolations = ['thread', 'process']

/** An executive that closes with the test. `logs` collects its log, and `logged` waits for a line. */
export async function startWith(options) {
  const logs = []
  const watchers = []
  const keep = (level) => (fields, message) => {
    logs.push({ level, message, ...fields })
    for (const check of watchers) check()
  }
  const logger = Object.fromEntries(['debug', 'info', 'warn', 'error'].map((level) => [level, keep(level)]))
  const tp = await createExecutive({ cpus: 2, core: '1GiB', logger, ...options })
  onTestFinished(async () => {
    await tp.close({ grace: 0 })
    const bug = logs.find(({ message }) => message.includes('a bug in tpos'))
    if (bug) throw bug.err
  })
  const logged = (text) =>
    new Promise((resolve) => {
      const check = () => logs.some(({ message }) => message.includes(text)) && resolve()
      watchers.push(check)
      check()
    })
  return { ...tp, logs, logged }
}

export const start = (settings = {}, options = {}) =>
  startWith({ processors: [{ module: tools, ...settings }], ...options })

/** Makes a call and waits until its handler says that it has started. `outcome` gives the result or the error. */
export function begin(tp, keyword, input, options) {
  return new Promise((resolve) => {
    const outcome = tp
      .call(keyword, input, { ...options, onProgress: () => resolve({ outcome }) })
      .catch((error) => error)
  })
}

/** The error that a promise rejects with. */
export const failure = (promise) =>
  promise.then(
    (result) => Promise.reject(new Error(`it succeeded, with ${JSON.stringify(result)}`)),
    (error) => error,
  )

/** A folder that goes with the test, with these files and with tpos installed. */
export function folder(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'tpos-test-')))
  // An executive that was opened first closes later, and its handlers may still be writing here.
  onTestFinished(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }))
  mkdirSync(join(dir, 'node_modules'))
  symlinkSync(root, join(dir, 'node_modules/tpos'), 'junction')
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true })
    writeFileSync(join(dir, name), text)
  }
  return dir
}

/** A path for handlers to wait on, and the way to create it. */
export function latch() {
  const file = join(folder(), 'latch')
  return { file, release: () => writeFileSync(file, ''), reset: () => rmSync(file) }
}

/** Runs Node to its end. */
export function node(args, { input = '', ...options } = {}) {
  const child = spawn(process.execPath, args, { cwd: root, ...options })
  onTestFinished(() => void child.kill('SIGKILL'))
  const output = { stdout: '', stderr: '' }
  for (const name in output) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text
    })
  }
  child.stdin.on('error', () => {})
  if (input !== null) child.stdin.end(input)
  return Object.assign(new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output }))), {
    child,
  })
}

/** Runs a script that has `tp`, an executive on the test processor. */
export function script(body, settings = {}, flags = []) {
  const head = `import { createExecutive } from 'tpos'\nconst tp = await createExecutive({ processors: [${JSON.stringify({ module: tools, ...settings })}] })\n`
  return node([...flags, join(folder({ 'main.mjs': head + body }), 'main.mjs')])
}
