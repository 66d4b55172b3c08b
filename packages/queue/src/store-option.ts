import { checks } from '@tpos/protocol'
import { pathOf } from '@tpos/store'

const DEFAULT_PATH = '.tpos/tpos.db'
export const IN_MEMORY = ':memory:'

export const storeOption = checks.when<string | URL | false>(
  `a path, a postgres:// URL, '${IN_MEMORY}' or false`,
  (value) => value === false || value instanceof URL || (typeof value === 'string' && /^[^\0]+$/.test(value)),
)

/** The SQLite file that a `store` option names, if that is no postgres:// URL. */
export function sqlitePathOf(given: string | URL | undefined): string {
  return given === IN_MEMORY ? given : pathOf(String(given ?? DEFAULT_PATH), '`store`', ' or a postgres:// URL')
}
