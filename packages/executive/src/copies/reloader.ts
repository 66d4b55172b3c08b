import type { Manifest } from '@tpos/link'
import { type Logger, writeLog } from '@tpos/link'
import { badConfig, checks, messageOf, show, TposError } from '@tpos/protocol'
import type { Limits } from '../host/limits.js'
import type { KeywordLimits } from '../transaction/keyword-limits.js'
import { closedError } from '../transaction/refusals.js'
import type { LiveProcessor } from './live-processor.js'
import type { RouteList } from './route-list.js'
import { fullNameOf, limitsOf } from './settings.js'
import { type Probe, type ProbeNeeds, Version } from './version.js'

/** The scheduler has planned core by these settings. */
const FIXED = ['name', 'core', 'concurrency', 'reusable', 'resident', 'maxCopies', 'isolation'] as const

/** Where the processor's own code threw, for callers who see only the message. */
function placeOf(error: unknown): string {
  const frames = `${Object(error).stack}`.matchAll(/^\s+at (?:.*\()?(.+:\d+:\d+)\)?$/gm)
  const place = Array.from(frames, ([, place = '']) => place).find(
    (each) => !/node:|node_modules|dist.copy-/.test(each),
  )
  return place ? ` (at ${place})` : ''
}

export interface ReloaderNeeds extends ProbeNeeds {
  readonly logger: Logger
  readonly limits: Pick<Limits, 'core' | 'maxBytes'>
  readonly routes: RouteList
  readonly processors: readonly LiveProcessor[]
  readonly claimer: { reloaded(removedKeywords: readonly string[]): void }
  /** The keywords of the stored steps that calls wait for. */
  readonly resultWaiters: { awaitedKeywords(): Set<string | undefined> }
  readonly observer: { listed(): void; reloaded(processor: string, version: number, error?: TposError): void }
}

/** Brings in new code. The new code is imported and set up beside the old, and takes over in one step, or not at all. */
export class Reloader {
  private readonly running = new Map<LiveProcessor, Promise<void>>()
  /** Callers who ask during a reload share the next reload. */
  private readonly next = new Map<LiveProcessor, Promise<void>>()

  constructor(private readonly needs: ReloaderNeeds) {}

  async reload(name: string): Promise<void> {
    const { processors } = this.needs
    if (checks.name.read(name) === undefined) throw badConfig(`reload takes a processor's name, not ${show(name)}.`)
    const named = processors.filter((owner) => owner.name === name)
    if (named.length === 0) {
      const names = [...new Set(processors.map((owner) => show(owner.name)))].join(', ')
      throw new TposError('NOT_FOUND', `no processor has the name ${show(name)}. There are: ${names}.`)
    }
    for (const owner of named) await this.reloadProcessor(owner)
  }

  reloadProcessor(owner: LiveProcessor): Promise<void> {
    const running = this.running.get(owner)
    if (!running) {
      const started = this.replace(owner).finally(() => this.running.delete(owner))
      this.running.set(owner, started)
      return started
    }
    const again = (): Promise<void> => {
      this.next.delete(owner)
      return this.reloadProcessor(owner)
    }
    const next = this.next.get(owner) ?? running.then(again, again)
    this.next.set(owner, next)
    return next
  }

  private async replace(owner: LiveProcessor): Promise<void> {
    const { needs } = this
    if (needs.closing.closesAt !== undefined) throw closedError()
    const oldRoutes = owner.routes
    let probe: Probe | undefined
    try {
      probe = await Version.probe(needs, owner.listing)
      const { version } = probe
      const limits = limitsOf(version.manifest, owner.listing.overrides, needs.limits.maxBytes)
      this.checkFits(owner, version.manifest, limits)
      if (probe.live.isolation !== owner.isolation || !probe.live.hasHeapFor(owner.processor.size)) {
        probe.live.end(undefined)
        probe = { version, live: await version.importIn(() => owner.startCopy()) }
      }
      const { live } = probe
      await owner.setUp(live, version, limits, owner.wouldBeNiced(limits))
      if (needs.closing.closesAt !== undefined) throw closedError()
      this.checkFits(owner, version.manifest, limits)
      owner.adopt(version, limits)
      needs.routes.list(owner, oldRoutes)
      needs.observer.listed()
      owner.startWith(live)
    } catch (cause) {
      void probe?.live.close()
      if (needs.closing.closesAt !== undefined) throw closedError()
      const text = `the new version of ${show(owner.name)} is refused, and the old one goes on: ${messageOf(cause)}${placeOf(Object(cause).cause)}`
      const error = new TposError(cause instanceof TposError ? cause.code : 'LOAD_FAILED', text, {
        cause: Object(cause).cause ?? cause,
      })
      needs.observer.reloaded(owner.name, owner.version.number, error)
      throw error
    }
    const fields = { processor: owner.name, version: owner.version.number }
    writeLog(needs.logger, 'info', fields, `${show(owner.name)} has been reloaded`)
    needs.observer.reloaded(owner.name, owner.version.number)
    needs.claimer.reloaded(oldRoutes.filter((route) => !owner.routes.includes(route)).map(({ fullName }) => fullName))
  }

  private checkFits(owner: LiveProcessor, manifest: Manifest, limits: readonly KeywordLimits[]): void {
    const { overrides, prefix } = owner.listing
    const [before, after] = [owner.version.manifest, manifest].map((own) => ({ ...own, ...overrides }))
    const changed = FIXED.find((setting) => before?.[setting] !== after?.[setting])
    if (changed) throw badConfig(`its \`${changed}\` has changed, which takes a restart.`)
    const names = limits.map(({ name }) => fullNameOf(prefix, name))
    this.needs.routes.checkFree(owner.name, names, owner)
    this.needs.routes.checkLimits(limits, owner)
    const awaited = this.needs.resultWaiters.awaitedKeywords()
    const busy = owner.routes.find(
      ({ fullName, active }) => (active > 0 || awaited.has(fullName)) && !names.includes(fullName),
    )
    if (busy)
      throw badConfig(
        `it lacks the keyword ${show(busy.fullName)}, which has transactions. Try again when they have ended.`,
      )
  }
}
