// Reads a module's exports as a processor: the definition that it exports, or else one made of its functions.
import { realpathSync } from 'node:fs'
import { parse } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isKeyword } from '@tpos/link'
import type { Tx } from '@tpos/processor'
import { show } from '@tpos/protocol'
import { isThenable } from './handlers.js'

type Plain = (input: unknown, tx?: Tx) => unknown
type Exports = Record<string | symbol, unknown>

const DEFINE = '`export default defineProcessor({ name, keywords })`'

/** What piscina's `move` puts on the wrapper that it gives. */
const MOVED_VALUE = Symbol.for('Piscina.valueOf')
const MOVED_BUFFERS = Symbol.for('Piscina.transferable')

/** The name of the module's file, without the extension. Links are followed, since later copies import the real path. */
export function nameOfModule(url: string): string {
  if (!url.startsWith('file:')) throw new Error(`it has no file to be named after. End it with ${DEFINE}.`)
  const path = fileURLToPath(url)
  try {
    return parse(realpathSync(path)).name
  } catch {
    // The file has been deleted, and this copy runs the text that the host kept.
    return parse(path).name
  }
}

/** `nameOf` is asked only for a module of plain functions, and is told whether the name will be a keyword too. */
export async function definitionIn(imported: unknown, nameOf: (isKeyword: boolean) => string): Promise<unknown> {
  const levels = await levelsOf(imported)
  const definition = levels.slice(1).find((found) => Object(found).keywords !== undefined)
  if (definition) return definition
  checkNotMeantAsDefinition(levels)
  const functions = new Map<string, Plain>()
  for (const holder of levels)
    for (const [key, value] of Object.entries(Object(holder)))
      if (isPlain(value) && key !== 'default' && key !== 'module.exports') functions.set(key, handlerOf(value, holder))
  const main = levels.findLast(isPlain)
  if (!main && functions.size === 0)
    throw new Error(`its default export is not a processor, and it exports no function. End it with ${DEFINE}.`)
  const name = nameOf(main !== undefined)
  if (main) {
    if (!isKeyword(name))
      throw new Error(`its default export would be the keyword ${show(name)}, which is not one word. Rename the file.`)
    const rival = [...functions.keys()].find((key) => key.toUpperCase() === name.toUpperCase())
    if (!rival) functions.set(name, handlerOf(main, undefined))
    else if (!levels.some((holder) => Object(holder)[rival] === main))
      throw new Error(`its default export and its export ${show(rival)} would be one keyword. Rename the file.`)
  }
  return { name, keywords: Object.fromEntries(functions) }
}

/**
 * The module, its default export and, for CommonJS compiled from ESM, the default export one level further down.
 * A worker that has to prepare itself exports a promise.
 */
async function levelsOf(imported: unknown): Promise<unknown[]> {
  const first = await Object(imported).default
  return [imported, first, await Object(first).default]
}

/** Such a module's helpers must not quietly become its keywords. */
function checkNotMeantAsDefinition(levels: unknown[]): void {
  const isNamed = (value: unknown): boolean => typeof value === 'object' && typeof Object(value).name === 'string'
  if (levels.slice(1).some(isNamed))
    throw new Error(`its default export is not a processor: it has a \`name\` and no \`keywords\`. Write ${DEFINE}.`)
  for (const [key, value] of levels.flatMap((holder) => Object.entries(Object(holder)))) {
    const { keywords } = Object(value)
    if (isNamed(value) && typeof keywords === 'object' && !Array.isArray(keywords))
      throw new Error(`its default export is not a processor, but its export ${show(key)} is. Export that as default.`)
  }
}

function isPlain(value: unknown): value is Plain {
  return typeof value === 'function' && !/^class[\s{]/.test(Function.prototype.toString.call(value))
}

/** A pool passes one argument, so a function such as `fib(n, memo = {})` must not get `tx` in place of its default. */
function handlerOf(plain: Plain, holder: unknown): Plain {
  const takesTx = plain.length > 1
  return (input, tx) => {
    const result = takesTx ? plain.call(holder, input, tx) : plain.call(holder, input)
    return isThenable(result) ? result.then((value) => unwrap(value, tx as Tx)) : unwrap(result, tx as Tx)
  }
}

function unwrap(result: unknown, tx: Tx): unknown {
  if (typeof result !== 'object' || result === null || !(MOVED_VALUE in result)) return result
  const moved = result as Exports
  for (const buffer of [moved[MOVED_BUFFERS]].flat()) tx.transfer(buffer as ArrayBuffer)
  return moved[MOVED_VALUE]
}
