import { badConfig } from '@tpos/protocol'
import { DEFAULT_RETENTION } from '../default-retention.js'
import type { ProducerStore } from '../producer-store.js'
import { IN_MEMORY } from './location.js'
import { SharedVerbs } from './shared-verbs.js'
import { startThread } from './thread.js'
import { ThreadClient } from './thread-client.js'

export interface SqliteProducerOptions {
  /** An absolute path. */
  readonly path: string
  /** The built `thread-main`. */
  readonly entry: string
  /** Hears of what fails no call yet, but needs an operator. */
  onWarning?(message: string): void
}

/** A producer's store on SQLite. Any number of them share a file with its executive, whether or not that is up. */
export class SqliteProducerStore extends SharedVerbs implements ProducerStore {
  protected readonly isUnborn = false
  private readonly client: ThreadClient
  private onChange: ((ended: undefined) => void) | undefined

  constructor({ path, entry, onWarning }: SqliteProducerOptions) {
    super()
    if (path === IN_MEMORY) throw badConfig("a producer cannot share a store in memory. Give it its executive's file.")
    this.client = new ThreadClient('producer', {
      start: () => startThread(entry, { path, role: 'producer', retention: DEFAULT_RETENTION }),
      onOpen: () => {},
      onNotice: (notice) => {
        if ('warning' in notice) onWarning?.(notice.warning)
        else if ('news' in notice && !this.client.isClosed) this.onChange?.(undefined)
      },
      // Whoever waits for a job then asks again, which starts a new thread to watch the file.
      onDeath: ({ wasOpen }) => wasOpen && this.onChange?.(undefined),
    })
  }

  async open(onChange: (ended: readonly string[] | undefined) => void): Promise<void> {
    this.onChange = onChange
    await this.client.ask('read', [[]])
  }

  close(): Promise<void> {
    return this.client.close()
  }

  protected thread(): ThreadClient {
    return this.client
  }
}
