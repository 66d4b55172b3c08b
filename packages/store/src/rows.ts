// The rows of a scan travel as the text of a JSON array of `[key, value]` pairs.
import { addTo } from './counter.js'
import { spoilt } from './failure.js'
import { compareKeys, splitId } from './keys.js'
import { ABSENT, type Scan, type Write } from './store.js'

/** Every store gives the same digest for the same rows, so a copy can work one out for itself. */
export function digestOf(rows: string): string {
  return process.getBuiltinModule('node:crypto').hash('sha256', rows, 'base64')
}

export function countDeletes(writes: ReadonlyMap<string, Write>): number {
  let deletes = 0
  for (const write of writes.values()) if (write === ABSENT) deletes++
  return deletes
}

/**
 * The first `limit` rows, once `writes` have been laid over the answer to `query`. The writes must lie in its
 * range, and it must have asked for one row more for each that they delete.
 */
export function overwrite(
  text: string,
  query: Scan,
  writes: ReadonlyMap<string, Write>,
  limit: number | undefined,
): string {
  const stored = parse(text)
  const rows = new Map(stored.map(([key, value]) => [key, JSON.stringify(value)]))
  const sign = query.reverse ? -1 : 1
  const last = stored.length === query.limit ? stored.at(-1)?.[0] : undefined
  for (const [id, write] of writes) {
    const [, key] = splitId(id)
    // Beyond a full page, neither the stored value nor the rows before it are known.
    if (last !== undefined && sign * compareKeys(key, last) > 0) continue
    if (write === ABSENT) rows.delete(key)
    else rows.set(key, typeof write === 'string' ? write : `${addTo(id, rows.get(key) ?? ABSENT, write)}`)
  }
  const page = [...rows].sort(([a], [b]) => sign * compareKeys(a, b)).slice(0, limit)
  return `[${page.map(([key, value]) => `[${JSON.stringify(key)},${value}]`)}]`
}

function parse(text: string): [string, unknown][] {
  try {
    return JSON.parse(text)
  } catch (error) {
    throw spoilt(error)
  }
}
