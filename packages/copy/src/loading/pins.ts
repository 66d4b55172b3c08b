// Makes a copy load a version's files as the host has kept them, after they have changed on disk.
import fs from 'node:fs'
import { register } from 'node:module'
import { dirname, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { entryFile, type Pins } from '@tpos/link'
import { commonJs, type Hooks, registerHooks } from './node-internals.js'

const ENDINGS = ['', '.js', '.json', '.ts', '.tsx', '/index.js', '/index.ts']

/** The pinned file that an import of this path stood for, now that the disk has none. */
function findPinned(pins: Pins, path: string): string | undefined {
  const paths = [...ENDINGS.map((ending) => resolve(path + ending)), path.replace(/js(x?)$/, 'ts$1')]
  return paths.find((each) => pins.has(each))
}

/** Resolves to a pinned file an import that has failed with `error`, or else throws that. */
export function resolvePinned(
  pins: Pins,
  specifier: string,
  parentUrl: string | undefined,
  error: unknown,
): { url: string; shortCircuit: true } {
  const url = /^(\.\.?\/|\/|file:)/.test(specifier) ? new URL(specifier, parentUrl) : Object(error).url
  const found = url && findPinned(pins, fileURLToPath(url))
  if (!found) throw error
  return { url: pathToFileURL(found).href + new URL(url).search, shortCircuit: true }
}

function hooksFor(pins: Pins): Hooks {
  return {
    resolve(specifier, context, next) {
      try {
        return next(specifier, context)
      } catch (error) {
        return resolvePinned(pins, specifier, context.parentURL, error)
      }
    },
    load(url, context, next) {
      const source = url.startsWith('file:') ? pins.get(fileURLToPath(url)) : undefined
      if (source === undefined) return next(url, context)
      return { ...next(url, { ...context, source } as typeof context), source }
    },
  }
}

/**
 * Makes this thread load these files as they are given, whatever is on disk. Call the returned function once the files
 * are loaded.
 */
export function pin(pins: Pins): () => void {
  if (registerHooks) registerHooks(hooksFor(pins))
  else register(pathToFileURL(entryFile('copy-pins')), { data: pins })
  const { _resolveFilename: resolveFilename } = commonJs
  const { readFileSync } = fs

  commonJs._resolveFilename = function (request, parent, ...rest) {
    try {
      return resolveFilename.call(this, request, parent, ...rest)
    } catch (error) {
      const found = findPinned(pins, resolve(dirname(parent?.filename ?? ''), request))
      if (!found) throw error
      return found
    }
  }
  fs.readFileSync = ((path, options) => {
    const pinned = pins.get(path instanceof URL ? fileURLToPath(path) : (path as string))
    if (pinned === undefined) return readFileSync(path, options)
    const encoding = typeof options === 'string' ? options : options?.encoding
    return encoding ? Buffer.from(pinned).toString(encoding) : Buffer.from(pinned)
  }) as typeof readFileSync

  return () => {
    fs.readFileSync = readFileSync
  }
}
