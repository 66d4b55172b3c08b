// Picks the store that the `store` option names: SQLite, PostgreSQL or none.
import { entryFile, type Logger, writeLog } from '@tpos/link'
import { isPostgres, PostgresStore, readAddress } from '@tpos/postgres'
import { badConfig, checks, messageOf } from '@tpos/protocol'
import { pathOf, type Retention, SqliteStore, type Store } from '@tpos/store'

const DEFAULT_PATH = '.tpos/tpos.db'
const IN_MEMORY = ':memory:'

export const storeOption = checks.when<string | URL | false>(
  `a path, a postgres:// URL, '${IN_MEMORY}' or false`,
  (value) => value === false || value instanceof URL || (typeof value === 'string' && /^[^\0]+$/.test(value)),
)

export function createStore(given: string | URL | false | undefined, retention: Retention, logger: Logger): Store {
  if (given === false) return NO_STORE
  if (isPostgres(String(given)))
    return new PostgresStore({ address: readAddress(String(given)), retention, entry: entryFile('postgres-thread') })
  return new SqliteStore({
    path: given === IN_MEMORY ? given : pathOf(String(given ?? DEFAULT_PATH), '`store`', ' or a postgres:// URL'),
    lazy: given === undefined,
    onTrouble: (err) => writeLog(logger, 'error', {}, messageOf(err)),
    onWarning: (message) => writeLog(logger, 'warn', {}, message),
    retention,
    entry: entryFile('store-thread'),
  })
}

function refuse(): Promise<never> {
  return Promise.reject(
    badConfig('records, keys, jobs, conversations and mailboxes need a store, and this executive has `store: false`.'),
  )
}

const NO_STORE: Store = {
  open: async () => {},
  close: async () => {},
  read: refuse,
  check: refuse,
  commit: refuse,
  didCommit: refuse,
  survey: refuse,
  claim: refuse,
  claimSuspects: refuse,
  claimById: refuse,
  census: refuse,
  find: refuse,
  failed: refuse,
  cancel: refuse,
  retry: refuse,
  conversations: async (terminals) => terminals.map(() => undefined),
  letters: refuse,
}
