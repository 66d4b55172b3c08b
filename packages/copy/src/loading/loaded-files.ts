// Lists the files that an import loads. Node keeps no list of ES modules, but V8 tells the inspector of each.
import type { Session } from 'node:inspector'
import { createRequire } from 'node:module'
import { isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'
import { hasInspector } from '@tpos/link'

const require = createRequire(import.meta.url)

/** Coverage names the scripts that have run, in a few milliseconds. */
function followCoverage(session: Session): () => string[] {
  session.post('Profiler.enable')
  session.post('Profiler.startPreciseCoverage', { callCount: false, detailed: false })
  return () => {
    let urls: string[] = []
    session.post('Profiler.takePreciseCoverage', (_, { result }) => {
      urls = result.map(({ url }) => url)
    })
    session.post('Profiler.stopPreciseCoverage')
    return urls
  }
}

/** The debugger hashes every script, Node's own too, which takes about 40 ms. */
function askDebugger(session: Session): string[] {
  const urls: string[] = []
  session.on('Debugger.scriptParsed', ({ params: { url } }) => urls.push(url))
  session.post('Debugger.enable')
  return urls
}

/** Call before the import, and call the result after it. Without the inspector there is no list. */
export function followLoads(): (() => string[]) | undefined {
  if (!hasInspector()) return undefined
  const session = new (require('node:inspector') as typeof import('node:inspector')).Session()
  session.connect()
  // A thread has one set of counters, and a tool that measures coverage must keep it.
  const listUrls = process.env.NODE_V8_COVERAGE ? (): string[] => askDebugger(session) : followCoverage(session)
  return () => {
    const urls = listUrls().filter((url) => url.startsWith('file:///'))
    session.disconnect()
    const files = new Set([...Object.keys(require.cache), ...urls.map((url) => fileURLToPath(url))])
    return [...files].filter((file) => isAbsolute(file) && !file.endsWith('.node'))
  }
}
