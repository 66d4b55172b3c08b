import {
  checkUnbundled,
  entryFile,
  Ids,
  isLogger,
  type Logger,
  stderrLogger,
  systemChance,
  systemTime,
} from '@tpos/link'
import { isPostgres, PostgresProducerStore, readAddress } from '@tpos/postgres'
import type { ProcessorDefinition } from '@tpos/processor'
import { badConfig, checkOptions, checks, MiB, Outstanding, TposError } from '@tpos/protocol'
import { Batcher, type JobRecord, type ProducerStore, SqliteProducerStore, type Verdict } from '@tpos/store'
import { Doubts } from '../doubts.js'
import { JobWaiters } from '../job-waiters.js'
import { ScheduleVerbs } from '../schedule-verbs.js'
import { IN_MEMORY, sqlitePathOf, storeOption } from '../store-option.js'
import type { JobsInHand } from '../stored-jobs.js'
import { Submissions } from '../submissions.js'
import { type QueueVerbs, queueVerbs } from '../verbs.js'
import { KeywordList } from './keyword-list.js'
import { ProducerJobs } from './producer-jobs.js'
import { ResultWatch } from './result-watch.js'

export interface ProducerOptions {
  /** The executive's store: an SQLite file or a `postgres://` URL. Default `'.tpos/tpos.db'`. */
  store?: string | URL | undefined
  /** Default: warnings and errors go to stderr. */
  logger?: Logger | undefined
}

/** Submits, follows and steers jobs that an executive runs elsewhere. `P` is the type of a processor, or a union of several. */
export interface Producer<P = ProcessorDefinition> extends QueueVerbs<P>, AsyncDisposable {
  /** Finishes the submissions under way, and ends each `result` with `CLOSED`. The jobs go on. */
  close(): Promise<void>
}

const OPTIONS = {
  store: storeOption,
  logger: checks.when<Logger>('an object with debug, info, warn and error methods', isLogger),
}

/** Of submissions under way, and of callers who await `result`. */
const limits = { maxTasks: 100_000, maxBytes: 256 * MiB }

const clock = {
  time: systemTime,
  read: systemTime.now,
  sleep: (ms: number): Promise<void> => new Promise((resolve) => systemTime.after(ms, resolve)),
}

/**
 * Opens a store to queue jobs in. It loads no processor and runs nothing.
 *
 * @example
 * import type mail from './mail.js'
 *
 * const queue = await createProducer<typeof mail>({ store: process.env.DATABASE_URL })
 * const { id } = await queue.submit('WELCOME', { to: 'a@example.com' })
 */
export async function createProducer<P = ProcessorDefinition>(options: ProducerOptions = {}): Promise<Producer<P>> {
  const { store: given, logger = stderrLogger } = checkOptions(options, OPTIONS, 'createProducer')
  const store = storeOf(given)
  const submitting = new Outstanding()
  let closed: Promise<void> | undefined
  const whyClosed = (): TposError | undefined => closed && new TposError('CLOSED', 'the producer is closed.')

  const finds = new Batcher<string, JobRecord | undefined>((jobs) => store.find(jobs))
  const doubts = new Doubts(clock, store, async (unit) => (await store.commit([unit]))[0] as Verdict)
  const inHand: JobsInHand & { holds(): boolean } = {
    holds: () => false,
    unstarted: () => [],
    isUnstarted: () => false,
    progressOf: () => undefined,
    whyWaits: async () => undefined,
    cancelled: (job) => waiters.ended({ ...job, status: 'cancelled', outcome: '' }),
    retried(): void {},
  }
  const waiters: JobWaiters = new JobWaiters({ clock, logger, limits, store, finds, doubts, inHand })
  const results = new ResultWatch(systemTime, waiters, (isOn) => store.watch?.(isOn))
  const keywords = new KeywordList(store, systemTime, logger)
  const keys = { around: (_: unknown, submit: () => Promise<Verdict>): Promise<Verdict> => submit() }
  const submissions = new Submissions({ clock, logger, limits, store, finds, doubts, keys, whyClosed })
  const ids = new Ids(systemTime, systemChance)
  const track = <T>(work: Promise<T>): Promise<T> => submitting.track(work)
  const jobs = new ProducerJobs({
    ids,
    store,
    finds,
    doubts,
    keywords,
    submissions,
    resultWaiters: results,
    inHand,
    track,
    whyClosed,
  })
  const timetable = { date: systemTime.date, skippedMs: 0, look(): void {} }
  const schedules = new ScheduleVerbs({ store, timetable, targetOf: (keyword) => keywords.find(keyword), whyClosed })

  function close(): Promise<void> {
    closed ??= submitting.finished().then(() => {
      results.stop()
      waiters.abandonAll(
        () =>
          new TposError(
            'CLOSED',
            "the producer closed before the job ended. The job goes on: give `result` this error's `id`.",
          ),
      )
      return store.close()
    })
    return closed
  }

  try {
    await store.open((ended) => results.changed(ended))
  } catch (error) {
    await store.close()
    throw error
  }
  return { ...queueVerbs<P>(jobs, schedules), close, [Symbol.asyncDispose]: close }
}

function storeOf(given: string | URL | false | undefined): ProducerStore {
  if (given === false || given === IN_MEMORY)
    throw badConfig("a producer shares its executive's store, so `store` must be an SQLite file or a postgres:// URL.")
  if (isPostgres(String(given))) return new PostgresProducerStore({ address: readAddress(String(given)) })
  checkUnbundled('a producer on SQLite')
  return new SqliteProducerStore({ path: sqlitePathOf(given), entry: entryFile('store-thread') })
}
