// Hooks for Node's loader of ES modules, which serve pinned files.

import type { InitializeHook, LoadHook, ResolveHook } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { Pins } from '@tpos/link'
import { findPinned } from './pins.js'

let pins: Pins

export const initialize: InitializeHook<Pins> = (given) => {
  pins = given
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context)
  } catch (error) {
    const url = /^(\.\.?\/|\/|file:)/.test(specifier) ? new URL(specifier, context.parentURL) : Object(error).url
    const found = url && findPinned(pins, fileURLToPath(url))
    if (!found) throw error
    return { url: pathToFileURL(found).href + new URL(url).search, shortCircuit: true }
  }
}

export const load: LoadHook = async (url, context, next) => {
  const source = url.startsWith('file:') ? pins.get(fileURLToPath(url)) : undefined
  if (source === undefined) return next(url, context)
  const loaded = await next(url, { ...context, source } as typeof context)
  if (loaded.format !== 'commonjs') return loaded
  if (!/\.c?js$/.test(new URL(url).pathname)) return { format: 'commonjs' }
  // CommonJS that a hook supplies gets a lesser `require`, so it compiles itself again. Node finds the names of its exports in the part that never runs.
  const compile = `return module._compile(${JSON.stringify(source)}, __filename);`
  return { format: 'commonjs', source: `${compile}\n${source.replace(/^\uFEFF?(#!.*)?/, '')}` }
}
