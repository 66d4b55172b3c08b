// Hooks for Node's loader of ES modules, which serve pinned files from a thread of their own.

import type { InitializeHook, LoadHook, ResolveHook } from 'node:module'
import { fileURLToPath } from 'node:url'
import type { Pins } from '@tpos/link'
import { resolvePinned } from './loading/pins.js'

let pins: Pins

export const initialize: InitializeHook<Pins> = (given) => {
  pins = given
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context)
  } catch (error) {
    return resolvePinned(pins, specifier, context.parentURL, error)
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
