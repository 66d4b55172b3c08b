import type { Logger } from '@tpos/executive'
import { SqliteStore } from '@tpos/store'
import { SimulatedLink } from './copy-link.js'
import { isExpectedInLog } from './expected-errors.js'
import type { Failure } from './ledger.js'
import type { Module } from './module.js'
import { RETENTION, SimulatedStoreThread } from './store-thread.js'
import { type Subject, startSubject } from './subject.js'
import { VirtualThread } from './virtual-thread.js'
import type { World } from './world.js'

/** One process, from the start of its executive to its close or crash. */
export class Life {
  readonly host: VirtualThread
  readonly store: SqliteStore
  readonly links: SimulatedLink[] = []
  readonly paused = new Set<string>()
  /** The promises that the executive has given and not settled. */
  readonly unsettled = new Set<{ readonly what: string }>()
  /** Set once it has started. */
  subject: Subject | undefined
  isClosing = false

  constructor(
    private readonly world: World,
    private readonly modules: readonly Module[],
  ) {
    this.host = new VirtualThread(world.timeline)
    const startThread = (): SimulatedStoreThread => new SimulatedStoreThread(world, this.host)
    this.store = new SqliteStore({ path: 'simulated', lazy: false, retention: RETENTION, entry: '', startThread })
  }

  start(): Promise<Subject> {
    const { world, host, store, links } = this
    const { journal, scenario, dice } = world
    const note = (_: unknown, message: string): void => journal.note('log', message)
    const error: Logger['error'] = ({ err }, message) => {
      note(err, message)
      if (!isExpectedInLog(message)) journal.fail(`an error was logged: ${message} ${Object(err).stack ?? ''}`)
    }
    return startSubject(scenario, {
      time: host,
      chance: dice,
      store,
      logger: { debug: note, info: note, warn: note, error },
      link: (processor, listener) => {
        const module = this.modules[processor] as Module
        const { name, settings } = module.plan
        const isProcess = settings.isolation === 'process'
        links.push(new SimulatedLink(world, host, listener, `${name}/${links.length}`, isProcess, module))
        return links.at(-1) as SimulatedLink
      },
    })
  }

  /** Notes a promise and its outcome. Unless the process crashes, it must settle. */
  track<T>(what: string, promise: Promise<T>, onValue: (value: T) => void, onError: (error: Failure) => void): void {
    const { journal } = this.world
    const entry = { what }
    journal.note(what)
    this.unsettled.add(entry)
    promise.then(
      (value) => {
        this.unsettled.delete(entry)
        journal.note(`${what}: resolved`, what === 'start' ? undefined : value)
        onValue(value)
      },
      (error: Failure) => {
        this.unsettled.delete(entry)
        journal.note(`${what}: ${error.code ?? 'thrown'}`, [error.message, error.id, error.committedSteps])
        onError(error)
      },
    )
  }

  /** Once `close` has resolved, or the start has failed: the process must be free to exit, and owe nothing. */
  end(): void {
    const { journal } = this.world
    for (const { what } of this.unsettled) journal.fail(`${what} had not settled when the executive closed`)
    if (this.host.anchors.size > 0) journal.fail('a timer keeps the process alive after the close')
    this.checkCounts()
    this.host.stop()
  }

  /** A transaction that ended twice would be counted twice, though its promise would not show it. */
  private checkCounts(): void {
    if (!this.subject) return
    const { received, committed, aborted, active, keywords } = this.subject.stats()
    if (active !== 0 || received !== committed + aborted || Object.values(keywords).some((each) => each.active !== 0))
      this.world.journal.fail(`of ${received} transactions, ${committed + aborted} have ended and ${active} are active`)
  }
}
