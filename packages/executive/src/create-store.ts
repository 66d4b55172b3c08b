// Picks the store that the `store` option names: SQLite, PostgreSQL or none.
import { entryFile, type Logger, writeLog } from '@tpos/link'
import { isPostgres, PostgresStore, readAddress } from '@tpos/postgres'
import { badConfig, messageOf } from '@tpos/protocol'
import { sqlitePathOf } from '@tpos/queue'
import { type Cluster, type QueueStore, type Retention, SqliteStore, type Store } from '@tpos/store'

export type ExecutiveStore = Store & QueueStore & Pick<Cluster, 'leases'>

/** Passes on the news that a producer has written to an SQLite store. */
export interface Producers {
  onWrite?: () => void
}

export function createStore(
  given: string | URL | false | undefined,
  retention: Retention,
  logger: Logger,
  producers: Producers,
): ExecutiveStore {
  if (given === false) return NO_STORE
  if (isPostgres(String(given)))
    return new PostgresStore({ address: readAddress(String(given)), retention, entry: entryFile('postgres-thread') })
  return new SqliteStore({
    path: sqlitePathOf(given),
    onForeignWrite: () => producers.onWrite?.(),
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

// biome-ignore format: a list of words
const REFUSED = [
  'read', 'check', 'commit', 'didCommit', 'survey', 'claim', 'claimSuspects', 'claimById', 'census', 'find', 'failed', 'cancel', 'retry',
  'leases', 'letters', 'backlog', 'list', 'changeSlice', 'notes', 'joined', 'noteStarts', 'hindrances', 'declare', 'keywords',
  'setSchedule', 'unschedule', 'schedules', 'dueSchedules', 'fire',
] as const

const NO_STORE: ExecutiveStore = {
  ...(Object.fromEntries(REFUSED.map((method) => [method, refuse])) as Record<(typeof REFUSED)[number], typeof refuse>),
  open: async () => {},
  close: async () => {},
  conversations: async (terminals) => terminals.map(() => undefined),
  keptConversations: async () => [],
}
