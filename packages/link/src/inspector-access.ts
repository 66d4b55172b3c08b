import { createRequire } from 'node:module'

/** Whether this thread may use the inspector. Node can be built without one, and its permission model withholds it. */
export function hasInspector(): boolean {
  if (!process.features.inspector) return false
  try {
    const session = new (createRequire(import.meta.url)('node:inspector') as typeof import('node:inspector')).Session()
    session.connect()
    session.disconnect()
    return true
  } catch {
    return false
  }
}
