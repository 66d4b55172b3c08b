import { createRequire } from 'node:module'
import { isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'

const require = createRequire(import.meta.url)

/** The files of all modules on this thread. Node keeps no list of ES modules, but V8 tells a debugger of each. */
export function loadedFiles(): string[] | undefined {
  if (!process.features.inspector) return undefined
  const files = new Set(Object.keys(require.cache))
  const session = new (require('node:inspector') as typeof import('node:inspector')).Session()
  session.connect()
  session.on('Debugger.scriptParsed', ({ params: { url } }) => {
    if (url.startsWith('file:///')) files.add(fileURLToPath(url))
  })
  session.post('Debugger.enable')
  session.disconnect()
  return [...files].filter((file) => isAbsolute(file) && !file.endsWith('.node'))
}
