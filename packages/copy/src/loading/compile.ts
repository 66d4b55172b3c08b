// Compiles one file with esbuild and tsx's settings. Neither is loaded while the cache has the answer.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { TransformOptions } from 'esbuild'
import { cached } from './compile-cache.js'
import { transformSync } from './esbuild-runner.js'
import { needsCompiling, type Project } from './project.js'

const require = createRequire(import.meta.url)

/** Raise this when what is made from the same input changes. */
const EDITION = 1

/** A static import, and where its specifier lies in the code, inside the quotes. */
export interface StaticImport {
  readonly specifier: string
  readonly start: number
  readonly end: number
}

export interface Compiled {
  /** Empty for JavaScript, which runs as it is. */
  readonly code: string
  readonly imports: readonly StaticImport[]
  /** The file has a top-level `await`. */
  readonly isAsync: boolean
  /** The file has an `import()` or import attributes, or does not compile. */
  readonly needsLoader: boolean
}

function transform(source: string, file: string, options: TransformOptions): string | undefined {
  try {
    const { code, map } = transformSync(source, options)
    const named = JSON.stringify({ ...JSON.parse(map), sources: [pathToFileURL(file).href] })
    return `${code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(named).toString('base64')}`
  } catch (error) {
    // Only a fault of the source may be cached. A failure to run esbuild has no place in a file.
    if (Object(error).errors?.[0]?.location) return undefined
    if (Object(error).code !== 'ERR_ACCESS_DENIED') throw error
    throw new Error(`to compile ${file}, Node needs --allow-child-process. Give that, or build the file first.`)
  }
}

function findImports(code: string): Pick<Compiled, 'imports' | 'needsLoader'> {
  const lexer = require('es-module-lexer') as typeof import('es-module-lexer')
  lexer.initSync()
  try {
    const found = lexer
      .parse(code)[0]
      .filter(({ n, t }) => t !== lexer.ImportType.ImportMeta && !n?.startsWith('node:'))
    return {
      imports: found.map(({ n = '', s, e }) => ({ specifier: n, start: s, end: e })),
      needsLoader: found.some(({ t, a }) => t !== lexer.ImportType.Static || a >= 0),
    }
  } catch {
    return { imports: [], needsLoader: true }
  }
}

function build(source: string, file: string, options: TransformOptions): Compiled {
  if (!needsCompiling(file)) return { code: '', isAsync: false, ...findImports(source) }
  const plain = transform(source, file, { ...options, supported: { 'top-level-await': false } })
  const code = plain ?? transform(source, file, options)
  if (code === undefined) return { code: '', imports: [], isAsync: false, needsLoader: true }
  return { code, isAsync: plain === undefined, ...findImports(code) }
}

export function compile(file: string, format: 'esm' | 'cjs', project: Project): Compiled {
  const source = fs.readFileSync(file, 'utf8')
  const options: TransformOptions = {
    format,
    target: `node${process.versions.node}`,
    loader: 'default',
    // esbuild has stricter rules for `.mts` and `.cts` than tsx applies.
    sourcefile: basename(file).replace(/\.[cm]ts$/, '.ts'),
    sourcemap: true,
    keepNames: true,
    tsconfigRaw: { compilerOptions: project.optionsFor(file) ?? {} },
  }
  if (format === 'cjs') {
    Object.assign(options, { platform: 'node', banner: '(()=>{', footer: '})()' })
    const meta = { dirname: dirname(file), filename: file, url: pathToFileURL(file).href }
    if (!file.endsWith('.cts') && /import\s*\.\s*meta/.test(source))
      options.define = { 'import.meta': JSON.stringify(meta) }
  }
  const input = JSON.stringify([EDITION, require('esbuild/package.json').version, options]) + source
  return cached(`${format} ${process.version} ${file}`, input, () => build(source, file, options))
}
