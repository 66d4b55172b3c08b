import { existsSync } from 'node:fs'
import { clearInterval, realDate, setInterval, type Timeout, type TposError } from '@tpos/protocol'
import type { Declaration, ListedKeyword } from '../declaration.js'
import type { Conversation, KeptConversation, Letter, TerminalRange } from '../dialog.js'
import type { Claim, Claimed, Job, Survey } from '../job.js'
import type { Hindrance, Limit, Start } from '../limit.js'
import type { Joined, Note } from '../note.js'
import type { QueueStore } from '../producer-store.js'
import type { Retention } from '../retention.js'
import { digestOf } from '../rows.js'
import type { DueSchedules, Occurrence } from '../schedule.js'
import { ABSENT, type Evidence, type Query, type SharedFile, type Snapshot, type Store } from '../store.js'
import { IN_MEMORY } from './location.js'
import type { Notice } from './messages.js'
import { SharedVerbs } from './shared-verbs.js'
import { type StoreThread, startThread } from './thread.js'
import { ThreadClient } from './thread-client.js'
import { hasHadProducer } from './write-turns.js'

const PRODUCER_WATCH_MS = 125

export interface SqliteOptions {
  /** An absolute path, or `':memory:'`. */
  readonly path: string
  /** true: no thread is started and no file made until something is written, or the file appears. */
  readonly lazy: boolean
  /** Hears why a lazy store did not open at the start. */
  onTrouble?(error: unknown): void
  /** Hears of what fails no call yet, but needs an operator. */
  onWarning?(message: string): void
  /** Hears, within about 50 ms, that another connection has committed: a producer may have changed jobs or schedules. */
  onForeignWrite?(): void
  readonly retention: Retention
  /** The built `thread-main`. */
  readonly entry: string
  /** Gives a stand-in for the store's thread, under simulation. */
  startThread?(): StoreThread
}

/** An executive's store on SQLite, as the host sees it. The work is done on a thread, by `group-runner.ts`. */
export class SqliteStore extends SharedVerbs implements Store, QueueStore {
  file: SharedFile | undefined
  private readonly client: ThreadClient
  private onJobs: (() => void) | undefined
  private producerWatch: Timeout | undefined
  private declaration: Declaration | undefined
  /** The declaration has yet to be sent, since there was no file or the write failed. */
  private owesDeclaration = false

  constructor(private readonly options: SqliteOptions) {
    super()
    const { path, retention, entry } = options
    this.client = new ThreadClient('executive', {
      start: () => options.startThread?.() ?? startThread(entry, { path, role: 'executive', retention }),
      onOpen: () => this.onJobs?.(),
      onNotice: (notice) => this.hear(notice),
      onDeath: ({ wasOpen, wasWriting }) => {
        if (wasOpen) this.awaitProducers()
        // A write in doubt may have committed, and nothing else need ever use the store again.
        if (wasWriting) this.onJobs?.()
      },
    })
  }

  async open(onJobs: () => void): Promise<void> {
    this.onJobs = onJobs
    try {
      if (this.isUnborn) this.awaitProducers()
      else await this.thread().ask('read', [[]])
    } catch (error) {
      if (!this.options.lazy) throw error
      // Only work that needs the store fails, and each such use tries it again.
      if ((error as TposError).code !== 'STORE_LOCKED') this.options.onTrouble?.(error)
    }
  }

  async read(queries: readonly Query[]): Promise<Snapshot> {
    if (!this.isUnborn) return this.thread().ask('read', [queries])
    const noRows = { text: '[]', digest: digestOf('[]') }
    return { answers: queries.map((query) => (typeof query === 'string' ? ABSENT : noRows)), stamp: 0 }
  }

  async check(units: readonly Evidence[]): Promise<boolean[]> {
    return this.isUnborn ? units.map(() => true) : this.thread().ask('check', [units])
  }

  async survey(): Promise<Survey> {
    if (this.isUnborn) return { lanes: [], hasSuspects: false, dueInMs: Infinity, setAside: [] }
    const debounced = (await this.thread().ask('isAnyDue', [])) ? await this.thread().write('promote', []) : []
    const survey = await this.thread().ask('survey', [])
    return debounced.length > 0 ? { ...survey, debounced } : survey
  }

  claim(claims: readonly Claim[]): Promise<Claimed[]> {
    return this.thread().write('claim', [claims])
  }

  claimSuspects(keywords: readonly string[], limits?: readonly Limit[]): Promise<Job[]> {
    return this.thread().write('claimSuspects', [keywords, limits])
  }

  claimById(ids: readonly string[], keywords: readonly string[], limits?: readonly Limit[]): Promise<Job[]> {
    return this.thread().write('claimById', [ids, keywords, limits])
  }

  async noteStarts(starts: readonly Start[]): Promise<void> {
    if (!this.isUnborn) await this.thread().write('noteStarts', [starts])
  }

  async hindrances(ids: readonly string[], limits: readonly Limit[]): Promise<(Hindrance | undefined)[]> {
    return this.isUnborn ? ids.map(() => undefined) : this.thread().ask('hindrances', [ids, limits])
  }

  /** For each job: its lease if it is running, 0 if it waits, and nothing if it has ended or is gone. */
  async leases(ids: readonly string[]): Promise<(number | undefined)[]> {
    return this.isUnborn ? ids.map(() => undefined) : this.thread().ask('leases', [ids])
  }

  async census(): Promise<[string, number][]> {
    return this.isUnborn ? [] : this.thread().ask('census', [])
  }

  async notes(id: string, step: number): Promise<Pick<Note, 'name' | 'value'>[]> {
    return this.isUnborn ? [] : this.thread().ask('notes', [id, step])
  }

  async joined(id: string, maxBytes: number): Promise<Joined[] | undefined> {
    return this.isUnborn ? [] : this.thread().ask('joined', [id, maxBytes])
  }

  async declare(declaration: Declaration): Promise<void> {
    this.declaration = declaration
    if (this.isUnborn && declaration.schedules.length === 0) this.owesDeclaration = true
    else await this.sendDeclaration()
  }

  override async keywords(): Promise<ListedKeyword[]> {
    if (this.isUnborn) return [...(this.declaration?.keywords ?? [])]
    if (this.owesDeclaration) await this.sendDeclaration()
    return super.keywords()
  }

  async dueSchedules(keywords: readonly string[]): Promise<DueSchedules> {
    if (this.isUnborn) return { now: realDate(), due: [], nextInMs: Infinity }
    if (this.owesDeclaration) await this.sendDeclaration()
    return this.thread().ask('dueSchedules', [keywords, this.declaration !== undefined])
  }

  fire(occurrences: readonly Occurrence[]): Promise<('queued' | 'skipped' | 'stale')[]> {
    return this.thread().write('fire', [occurrences])
  }

  async conversations(terminals: readonly string[]): Promise<(Conversation | undefined)[]> {
    return this.isUnborn ? terminals.map(() => undefined) : this.thread().ask('conversations', [terminals])
  }

  async keptConversations(range: TerminalRange): Promise<KeptConversation[]> {
    return this.isUnborn ? [] : this.thread().ask('keptConversations', [range])
  }

  async letters(mailbox: string, seq: number, limit: number): Promise<Letter[]> {
    return this.isUnborn ? [] : this.thread().ask('letters', [mailbox, seq, limit])
  }

  /** Brings every delayed job, rate slot and schedule nearer, for tests that cannot wait. */
  async hasten(ms: number): Promise<void> {
    if (!this.isUnborn) await this.thread().write('hasten', [ms])
  }

  close(): Promise<void> {
    clearInterval(this.producerWatch)
    return this.client.close()
  }

  protected get isUnborn(): boolean {
    const { client, options } = this
    return !client.hasThread && !client.isClosed && options.lazy && !existsSync(options.path)
  }

  /** A declaration that is owed goes ahead of the request, whose own failure reports any trouble with the store. */
  protected thread(): ThreadClient {
    if (this.owesDeclaration)
      this.sendDeclaration().then(
        () => this.hear({ news: 'queued' }),
        () => {},
      )
    return this.client
  }

  /**
   * With no thread, nothing would notice a producer's jobs. Only a producer's sign opens the file, so that an
   * executive that needs no store does not take one that another executive is making.
   */
  private awaitProducers(): void {
    const { path, startThread: standIn } = this.options
    if (path === IN_MEMORY || standIn) return
    clearInterval(this.producerWatch)
    this.producerWatch = setInterval(() => {
      if (!hasHadProducer(path)) return
      clearInterval(this.producerWatch)
      this.thread()
        .ask('read', [[]])
        .then(
          () => this.hear({ news: 'foreign' }),
          (error: TposError) => error.code === 'STORE_LOCKED' || this.options.onTrouble?.(error),
        )
    }, PRODUCER_WATCH_MS).unref()
  }

  private async sendDeclaration(): Promise<void> {
    this.owesDeclaration = false
    try {
      let hasMore = await this.client.write('declare', [this.declaration as Declaration])
      while (hasMore) hasMore = await this.client.write('adopt', [])
    } catch (error) {
      this.owesDeclaration = true
      throw error
    }
  }

  private hear(notice: Notice): void {
    if ('warning' in notice) this.options.onWarning?.(notice.warning)
    else if ('inode' in notice) this.file = notice
    else if (this.client.isClosed) return
    else if (notice.news === 'foreign') this.options.onForeignWrite?.()
    else this.onJobs?.()
  }
}
