// The start of an executive with many processors, in TypeScript and in JavaScript.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const COUNT = 30

const row = (what, unit, memory) => ({
  title: `${what} ${COUNT} TypeScript processors, against JavaScript, from the second start on`,
  trial: 'start',
  options: { memory },
  unit,
  sides: [
    { label: 'TypeScript', extension: 'ts' },
    { label: 'JavaScript', extension: 'js' },
  ],
  lower: true,
  atMost: 1.5,
})

export const startRows = {
  typescript: row('Time to start', 'ms', false),
  'typescript-memory': row('Memory of', 'MiB', true),
}

/** Each processor imports a module of its own and one that all share. */
function writeProject(dir, extension) {
  const typed = (text) => (extension === 'ts' ? text : '')
  const write = (name, text) => writeFileSync(join(dir, name), text)
  mkdirSync(dir)
  write('package.json', '{ "type": "module" }')
  write('tsconfig.json', '{ "compilerOptions": { "strict": true, "module": "nodenext" } }')
  write(`add.${extension}`, `export const add = (a${typed(': number')}, b${typed(': number')}) => a + b`)
  for (let i = 0; i < COUNT; i++) {
    write(`step${i}.${extension}`, `export const step${typed(': number')} = ${i}`)
    write(
      `p${i}.${extension}`,
      `import { add } from './add.js'
      import { step } from './step${i}.js'
      export default { name: 'p${i}', core: '16MiB', keywords: { ADD${i}: (n${typed(': number')}) => add(n, step) } }`,
    )
  }
}

export async function start(options) {
  const { folder, extension, memory } = options
  const dir = join(folder, `start-${extension}`)
  if (!existsSync(dir)) {
    writeProject(dir, extension)
    execFileSync(process.execPath, [fileURLToPath(new URL('./trial.js', import.meta.url)), JSON.stringify(options)])
  }
  const { createExecutive } = await import('tpos')
  const processors = Array.from({ length: COUNT }, (_, i) => join(dir, `p${i}.${extension}`))
  const startedAt = performance.now()
  const tp = await createExecutive({ processors, store: false, core: '1GiB' })
  for (let i = 0; i < COUNT; i++) assert.equal(await tp.call(`ADD${i}`, 1), i + 1)
  return memory ? process.memoryUsage.rss() / 2 ** 20 : performance.now() - startedAt
}
