import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { POLICY_NAMES, type Policy, type PolicyName, resolvePolicy } from '@tpos/kernel'
import { badConfig, messageOf, show } from '@tpos/protocol'

/** The default export of a user's module, in JavaScript or TypeScript. `query` sets a JavaScript one's URL apart from earlier imports. */
export async function importDefault(path: string, query?: () => string): Promise<unknown> {
  if (!existsSync(path)) throw badConfig(`cannot load ${show(path)}: there is no such file`)
  try {
    const url = pathToFileURL(resolve(path)).href
    const module = /\.[cm]?ts$/.test(path)
      ? await (await import('tsx/esm/api')).tsImport(url, import.meta.url)
      : await import(url + (query?.() ?? ''))
    // TypeScript that is compiled to CommonJS has its default export one level further down.
    return module.default?.default ?? module.default
  } catch (cause) {
    throw badConfig(`cannot load ${show(path)}: ${messageOf(cause)}`, { cause })
  }
}

/** A built-in policy, or the path or package name of a module whose default export is one. */
export async function loadPolicy(name: string, query?: () => string): Promise<Policy> {
  if (POLICY_NAMES.includes(name.toLowerCase() as PolicyName)) return resolvePolicy(name.toLowerCase() as PolicyName)
  const path = existsSync(name) || /^\.|\.[cm]?[jt]s$/.test(name) ? name : installed(name)
  const policy = path === undefined ? name : await importDefault(path, query)
  if (path !== undefined && typeof policy !== 'object')
    throw badConfig(`${show(name)} must have a policy object as its default export.`)
  return resolvePolicy(policy as Policy)
}

function installed(name: string): string | undefined {
  try {
    return createRequire(resolve('index.js')).resolve(name)
  } catch {
    // Then it is a misspelt name, which `resolvePolicy` explains.
    return undefined
  }
}
