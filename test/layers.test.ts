import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { root } from './support/executive.js'

/** A package imports only those before it. */
const LAYERS = [
  'protocol',
  'kernel',
  'processor',
  'cam',
  'store',
  'postgres',
  'link',
  'queue',
  'copy',
  'executive',
  'tds',
  'console',
  'lab',
  'tpos',
  'cli',
]

const read = (file) => readFileSync(file, 'utf8')
const importsOf = (file) => ts.preProcessFile(read(file), true, true).importedFiles.map(({ fileName }) => fileName)
const sourcesOf = (name) =>
  readdirSync(join(root, 'packages', name, 'src'), { recursive: true })
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .map((file) => join(root, 'packages', name, 'src', file))

test.each(readdirSync(join(root, 'packages')))(
  '%s imports only lower layers that it declares, and only by name',
  (name) => {
    const home = join(root, 'packages', name)
    const declared = Object.keys(JSON.parse(read(join(home, 'package.json'))).dependencies ?? {})
    const allowed = LAYERS.slice(0, LAYERS.indexOf(name)).map((layer) => `@tpos/${layer}`)
    const strays = sourcesOf(name).flatMap((file) =>
      importsOf(file).filter((target) =>
        target.startsWith('.')
          ? relative(home, resolve(dirname(file), target)).startsWith('..')
          : target.startsWith('@tpos/') && !(allowed.includes(target) && declared.includes(target)),
      ),
    )
    expect([LAYERS.includes(name), strays]).toEqual([true, []])
  },
)

/** What a built file imports from outside the bundle, before any of its code has run. */
function externalsOf(file) {
  const targets = [...read(file).matchAll(/^(?:import|export|\})[^"\n]*"([^"]+)";$/gm)].map(([, target]) => target)
  return targets.flatMap((target) => (target.startsWith('.') ? externalsOf(resolve(dirname(file), target)) : [target]))
}

test('tpos/kernel and tpos/processor load nothing, and tpos loads no dependency until it is needed', () => {
  const [kernel, processor, tpos] = ['kernel', 'processor', 'index'].map((name) =>
    externalsOf(join(root, `dist/${name}.js`)),
  )
  expect([kernel, processor, tpos.filter((target) => !target.startsWith('node:'))]).toEqual([[], [], []])
  expect(tpos).toContain('node:worker_threads')
})

test('the kernel has no clock, timer or randomness', () => {
  expect(
    sourcesOf('kernel').filter((file) =>
      /\b(Date|performance|process|Math\.random|set(Timeout|Interval|Immediate))[.(]/.test(read(file)),
    ),
  ).toEqual([])
})

test('the public types have no `any`', () => {
  const declarations = readdirSync(join(root, 'dist')).filter((file) => file.endsWith('.d.ts'))
  const code = declarations
    .map((file) => read(join(root, 'dist', file)).replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, ''))
    .join('')
  expect(code).toContain('createExecutive')
  expect(code).not.toMatch(/\bany\b/)
})
