import { createHash } from 'node:crypto'

/** A call's key, as the store knows it. */
export interface Keyed {
  readonly id: string
  readonly fingerprint: string
}

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32)

const byName = ([a]: [string, unknown], [b]: [string, unknown]): number => (a < b ? -1 : 1)

/** Writes parsed JSON with the properties of each object in one order, and without those that are `undefined`. */
function canonical(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  if (Array.isArray(value)) return `[${value.map(canonical)}]`
  // An object with a property named like the codec's tag is stored as a list of pairs.
  const { $tpos: tag, value: pairs } = value as { $tpos?: unknown; value: [string, unknown][] }
  const fields = (tag === 'Object' ? pairs : Object.entries(value))
    .filter(([, field]) => Object(field).$tpos !== 'Undefined')
    .sort(byName)
  return `${tag === 'Object' ? '$' : ''}{${fields.map(([name, field]) => `${JSON.stringify(name)}:${canonical(field)}`)}}`
}

/**
 * A key gives its job's id, so one index serves both. Stores hold the id and the fingerprint: neither may ever be
 * worked out differently.
 */
export function keyOf(
  route: { readonly fullName: string },
  user: string | undefined,
  key: string,
  input: string,
): Keyed {
  return {
    id: `k${digest(JSON.stringify([user ?? null, route.fullName.toUpperCase(), key]))}`,
    fingerprint: digest(input && canonical(JSON.parse(input))),
  }
}

/** The name under which the store finds the jobs that a debounce replaces. It may never be worked out differently. */
export function debounceOf(route: { readonly fullName: string }, user: string | undefined, name: string): string {
  return digest(JSON.stringify([user ?? null, route.fullName.toUpperCase(), name]))
}

/** What the effect of a `tx.once` is given. Jobs outlive releases, so it may never be worked out differently. */
export function onceKeyOf(work: string, step: number, name: string): string {
  return digest(JSON.stringify([work, step, name]))
}
