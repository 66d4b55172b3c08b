// Makes a copy load a version's files as the host has kept them, after they have changed on disk.
import fs from 'node:fs'
import Module, { register } from 'node:module'
import { dirname, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { entryFile, type Pins } from '@tpos/link'

/** CommonJS has no hooks on Node 20. This and `fs.readFileSync` are what tools replace instead. */
interface Loader {
  _resolveFilename(request: string, parent: { filename?: string } | undefined, ...rest: unknown[]): string
}

const ENDINGS = ['', '.js', '.json', '.ts', '.tsx', '/index.js', '/index.ts']

/** The pinned file that an import of this path stood for, now that the disk has none. */
export function findPinned(pins: Pins, path: string): string | undefined {
  const paths = [...ENDINGS.map((ending) => resolve(path + ending)), path.replace(/js(x?)$/, 'ts$1')]
  return paths.find((each) => pins.has(each))
}

/**
 * Makes this thread load these files as they are given, whatever is on disk. Call the returned function once the files
 * are loaded.
 */
export function pin(pins: Pins): () => void {
  register(pathToFileURL(entryFile('copy-pins')), { data: pins })
  const loader = Module as unknown as Loader
  const { _resolveFilename: resolveFilename } = loader
  const { readFileSync } = fs

  loader._resolveFilename = function (request, parent, ...rest) {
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
