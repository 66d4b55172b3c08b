import {
  type Copy,
  DEFAULT_BYPASS,
  DEFAULT_PRIORITY,
  isNiced,
  type Keyword,
  type Processor,
  type Scheduler,
} from '@tpos/kernel'
import type { Timer } from '@tpos/link'
import { type Logger, writeLog } from '@tpos/link'
import { MiB, messageOf, TposError } from '@tpos/protocol'
import { backoffMs } from '../host/backoff.js'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Loop } from '../host/loop.js'
import type { KeywordLimits } from '../transaction/keyword-limits.js'
import { closedError } from '../transaction/refusals.js'
import type { Route, RouteOwner } from '../transaction/route.js'
import type { Terminator } from '../transaction/terminator.js'
import { followsKeyword, type Transaction } from '../transaction/transaction.js'
import { blame } from './blame.js'
import type { Copies } from './copies.js'
import type { Fault } from './fault.js'
import type { Listing } from './listing.js'
import type { LiveCopy } from './live-copy.js'
import { loadFailed } from './load-failed.js'
import { runawayBytes } from './memory-watch.js'
import type { Seating } from './seating.js'
import { DEFAULT_CORE, fullNameOf } from './settings.js'
import type { Version } from './version.js'

/** Calls wait through this many failed loads. After that many, calls are refused until the next try is due. */
const MAX_FAILED_LOADS = 3
/** A copy that dies this soon, by no transaction's doing and with none finished, has failed to load. */
const EARLY_DEATH_MS = 10_000
/** However short its timeouts, a copy may spend this long on a garbage collection or a timer of its own. */
const MIN_STRAY_TIMEOUT_MS = 1000
/** A reload's copy holds no core, so it waits only this long for the old copies to make room. */
const SPARE_MS = 5000

export interface LiveProcessorNeeds {
  readonly clock: Pick<Clock, 'now' | 'read' | 'time'>
  readonly loop: Pick<Loop, 'advance' | 'advanceSoon'>
  readonly closing: Closing
  readonly logger: Logger
  readonly scheduler: Pick<
    Scheduler<Transaction>,
    'addProcessor' | 'adjust' | 'setLoadable' | 'run' | 'preload' | 'retire' | 'loaded' | 'unloaded' | 'isolate'
  >
  readonly terminator: Pick<Terminator, 'fail' | 'restart'>
  readonly copies: Pick<Copies, 'start' | 'assign' | 'unassign'>
  readonly nextRouteId: () => number
  readonly observer: { loadTook(processor: string, ms: number): void }
}

/** One processor as this executive runs it: loads its copies, and backs off when loads fail. */
export class LiveProcessor implements RouteOwner {
  readonly prefix = this.listing.prefix
  readonly name: string
  readonly processor: Processor<Transaction>
  routes: Route[] = []
  readonly isolation: 'thread' | 'process'
  /** Set while calls are refused. */
  outage: TposError | undefined
  /** The copy that was imported to read the manifest, until it is put to use. */
  probe: LiveCopy | undefined
  /** The outcome of each load begun while the processor is being checked. */
  firstLoads: Promise<void>[] | undefined = []
  /** Every route that the processor has had, at the index by which copies know the route. */
  private readonly slots: Route[] = []
  /** The copy that a reload has set up, until it is put to use. */
  private spare: { readonly live: LiveCopy; readonly timer: Timer } | undefined
  private readonly closing = new Set<Promise<void>>()
  private failures = 0
  private backingOff = false

  constructor(
    private readonly needs: LiveProcessorNeeds,
    readonly listing: Listing,
    public version: Version,
    limits: readonly KeywordLimits[],
  ) {
    const { overrides, prefix } = listing
    const {
      name,
      core = DEFAULT_CORE,
      isolation = 'thread',
      concurrency,
      reusable,
      resident,
      maxCopies,
    } = { ...version.manifest, ...overrides }
    const keywords = limits.map(({ name, priority, bypass }) => ({ name: fullNameOf(prefix, name), priority, bypass }))
    const maxBatch = isolation === 'process' ? 1 : undefined
    if (core < MiB) {
      const advice = `the processor's \`core\` is ${core} bytes, which is less memory than any worker thread needs. \`core\` is memory, not CPUs, and a number is bytes. Write a size such as '64MiB'`
      writeLog(needs.logger, 'warn', { processor: name }, advice)
    }
    this.name = name
    this.isolation = isolation
    this.processor = needs.scheduler.addProcessor({
      name,
      size: core,
      keywords,
      concurrency,
      reusable,
      resident,
      maxCopies,
      maxBatch,
    })
    // Nothing may load until `check`, not even resident copies.
    needs.scheduler.setLoadable(this.processor, false)
    this.routes = limits.map((own, index) => this.addSlot(own, this.processor.keywords[index] as Keyword<Transaction>))
  }

  startCopy(): LiveCopy {
    if (this.needs.closing.isStopping) throw closedError()
    return this.needs.copies.start(this.name, this.isolation, this.processor.size, this.listing.local)
  }

  async setUp(live: LiveCopy, version: Version, limits: readonly KeywordLimits[], nice: boolean): Promise<void> {
    const names = new Set([...this.slots, ...limits].map(({ name }) => name))
    const byName = new Map(limits.map(({ name, maxOutput, maxUnit }) => [name, { name, maxOutput, maxUnit }]))
    const { size: core } = this.processor
    const keywords = Array.from(names, (name) => byName.get(name))
    live.name = this.name
    live.version = version
    await live.setUp({
      type: 'setup',
      keywords,
      options: this.listing.options,
      core,
      runawayBytes: runawayBytes(core),
      nice,
    })
    version.isProven = true
  }

  /** Whether the copies will run niced once the processor has adopted these limits. */
  wouldBeNiced(limits: readonly KeywordLimits[]): boolean {
    const priorities = limits.map(({ name, priority }) => {
      const route = this.slots.find((slot) => slot.name === name)
      return route && route.priority === priority ? route.scheduled.priority : (priority ?? DEFAULT_PRIORITY)
    })
    return isNiced({ priority: Math.max(...priorities) })
  }

  /** Takes up a new version. A keyword keeps its counts and its waiters, and what the master has set unless the module now says otherwise. */
  adopt(version: Version, limits: readonly KeywordLimits[]): void {
    const { processor, listing, needs } = this
    version.number = this.version.number + 1
    this.version = version
    this.probe?.end(undefined)
    this.probe = undefined
    this.routes = limits.map((own) => {
      const { priority = DEFAULT_PRIORITY, bypass = DEFAULT_BYPASS } = own
      const route = this.slots.find(({ name }) => name === own.name)
      if (!route)
        return this.addSlot(own, processor.addKeyword({ name: fullNameOf(listing.prefix, own.name), priority, bypass }))
      if (route.priority !== own.priority) needs.scheduler.adjust(route.scheduled, { priority }, followsKeyword)
      if (route.bypass !== own.bypass) needs.scheduler.adjust(route.scheduled, { bypass }, followsKeyword)
      return Object.assign(route, own)
    })
  }

  /** Replaces the copies, first with `live`, which is set up. */
  startWith(live: LiveCopy): void {
    const { scheduler, clock } = this.needs
    void this.takeSpare()?.close()
    this.spare = { live, timer: clock.time.after(SPARE_MS, () => this.takeSpare()?.close(), false) }
    this.outage = undefined
    this.failures = 0
    this.retireCopies()
    scheduler.setLoadable(this.processor, true)
    scheduler.run(clock.now)
    if (this.processor.copies.every(({ retiring }) => retiring)) scheduler.preload(this.processor, clock.now)
    this.needs.loop.advanceSoon()
  }

  /** The copies finish what they have, and new copies take the rest. */
  retireCopies(): void {
    const { scheduler, clock } = this.needs
    for (const copy of [...this.processor.copies]) scheduler.retire(copy, clock.read())
  }

  /** Loads a copy once, to see that the processor loads. With `keep`, the copy stays if there is free core for it. */
  async check(keep: boolean): Promise<void> {
    const { scheduler, clock } = this.needs
    const loads = this.firstLoads ?? []
    scheduler.setLoadable(this.processor, true)
    scheduler.run(clock.read())
    if (keep && loads.length === 0) scheduler.preload(this.processor, clock.now)
    this.firstLoads = undefined
    try {
      await (loads.length > 0 ? Promise.all(loads) : this.tryOut())
    } catch (error) {
      this.outage = error as TposError
      throw error
    }
  }

  /** The scheduler has granted core for a copy. `after` resolves when the copies swapped for it have ended. */
  load(copy: Copy<Transaction>, after: Promise<void>[]): void {
    const loading = this.bringUp(copy, after)
    this.firstLoads?.push(loading)
    if (!this.firstLoads) loading.catch((err) => writeLog(this.needs.logger, 'error', { err }, messageOf(err)))
  }

  /** The next copy waits for this copy's teardown, in case the two would fight over a file or a port. */
  close(live: LiveCopy): void {
    if (live.seating?.hasFinishedAny) this.failures = 0
    const ended = live.close()
    this.closing.add(ended)
    void ended.then(() => this.closing.delete(ended))
  }

  private async bringUp(copy: Copy<Transaction>, after: Promise<void>[]): Promise<void> {
    const { needs } = this
    const { scheduler, copies, clock } = needs
    try {
      // Even with nothing to wait for, this steps out of the scheduler's pass.
      await Promise.all([...after, ...this.closing])
      if (needs.closing.isStopping) throw closedError()
      const isFresh = !this.probe && !this.spare
      const live = await this.prepare()
      const loadedAt = clock.read()
      if (isFresh) needs.observer.loadTook(this.name, loadedAt - copy.loadStartedAt)
      const strayTimeoutMs = Math.max(MIN_STRAY_TIMEOUT_MS, ...this.routes.map(({ timeout }) => timeout))
      copies.assign(copy, live, strayTimeoutMs, (fault, seating) => this.lost(fault, seating, loadedAt))
      scheduler.loaded(copy, loadedAt)
    } catch (error) {
      scheduler.unloaded(copy)
      if (!needs.closing.isStopping) throw this.failed(error)
    } finally {
      needs.loop.advance()
    }
  }

  private async tryOut(): Promise<void> {
    try {
      await (await this.prepare()).close()
    } catch (error) {
      throw this.failed(error)
    }
  }

  private async prepare(): Promise<LiveCopy> {
    const spare = this.takeSpare()
    if (spare) return spare
    if (this.probe?.hasHeapFor(this.processor.size) === false) {
      this.probe.end(undefined)
      this.probe = undefined
    }
    const { probe, version } = this
    const limits = this.routes.map((route) => ({ ...route }))
    this.probe = undefined
    const live = probe ?? (await version.importIn(() => this.startCopy()))
    await this.setUp(live, version, limits, isNiced(this.processor))
    return live
  }

  private takeSpare(): LiveCopy | undefined {
    const { live, timer } = this.spare ?? {}
    timer?.cancel()
    this.spare = undefined
    return live?.isOpen ? live : undefined
  }

  private addSlot(limits: KeywordLimits, scheduled: Keyword<Transaction>): Route {
    const route = {
      ...limits,
      fullName: scheduled.name,
      index: this.slots.length,
      owner: this,
      scheduled,
      id: this.needs.nextRouteId(),
      active: 0,
      limits: undefined,
    }
    this.slots.push(route)
    return route
  }

  private lost(fault: Fault, seating: Seating, loadedAt: number): void {
    const { scheduler, copies, clock } = this.needs
    const blamed = blame(seating.clear(), fault, this.needs)
    copies.unassign(seating.copy)
    scheduler.unloaded(seating.copy)
    if (blamed || fault.culprit || seating.hasFinishedAny || clock.now - loadedAt > EARLY_DEATH_MS) this.failures = 0
    else if (fault.culprit === 0 || seating.dispatchedAt === 0)
      this.failed(loadFailed(this.name, fault.how, fault.cause))
  }

  private failed(thrown: unknown): TposError {
    const { needs, processor } = this
    const error = thrown instanceof TposError ? thrown : loadFailed(this.name, messageOf(thrown), thrown)
    if (!this.backingOff) this.backOff()
    if (this.failures < MAX_FAILED_LOADS || processor.copies.length > 0) return error
    this.outage = error
    for (const { data: transaction } of processor.waiters()) needs.terminator.fail(transaction, error)
    return error
  }

  /** Copies that fail together count as one try. */
  private backOff(): void {
    const { needs, processor } = this
    this.backingOff = true
    needs.scheduler.setLoadable(processor, false)
    const tryAgain = (): void => {
      this.backingOff = false
      this.outage = undefined
      needs.scheduler.setLoadable(processor, true)
      needs.loop.advance()
    }
    needs.clock.time.after(backoffMs(++this.failures), tryAgain, false)
  }
}
