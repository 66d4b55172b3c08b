import type { Manifest } from '@tpos/link'
import { badConfig, checks, messageOf, show, TposError } from '@tpos/protocol'
import { writeLog } from '../host/logger.js'
import type { Machine } from '../machine.js'
import { channels } from '../observe/events.js'
import type { KeywordLimits } from '../transaction/keyword-limits.js'
import { closedError } from '../transaction/refusals.js'
import type { LiveProcessor } from './live-processor.js'
import { fullNameOf, limitsOf } from './settings.js'
import { type Probe, Version } from './version.js'

/** The scheduler has planned core by these. */
const FIXED = ['name', 'core', 'concurrency', 'reusable', 'resident', 'maxCopies', 'isolation'] as const

/** Where the processor's own code threw, for those who see only the message. */
function placeOf(error: unknown): string {
  const frames = `${Object(error).stack}`.matchAll(/^\s+at (?:.*\()?(.+:\d+:\d+)\)?$/gm)
  const place = Array.from(frames, ([, place = '']) => place).find(
    (each) => !/node:|node_modules|dist.copy-/.test(each),
  )
  return place ? ` (at ${place})` : ''
}

/** Brings in new code. It is imported and set up beside the old, and takes over in one step, or not at all. */
export class Reloader {
  private readonly running = new Map<LiveProcessor, Promise<void>>()
  /** Those who ask during a reload share the next. */
  private readonly next = new Map<LiveProcessor, Promise<void>>()

  constructor(private readonly machine: Machine) {}

  async reload(name: string): Promise<void> {
    const { processors } = this.machine.catalog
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
    const { machine } = this
    if (machine.closing.closesAt !== undefined) throw closedError()
    const oldRoutes = owner.routes
    let probe: Probe | undefined
    try {
      probe = await Version.probe(machine, owner.listing)
      const { version } = probe
      const limits = limitsOf(version.manifest, owner.listing.overrides, machine.config.maxBytes)
      this.checkFits(owner, version.manifest, limits)
      if (probe.live.isolation !== owner.isolation || !probe.live.hasHeapFor(owner.processor.size)) {
        probe.live.end(undefined)
        probe = { version, live: await version.importIn(() => owner.startCopy()) }
      }
      const { live } = probe
      await owner.setUp(live, version, limits, owner.wouldBeNiced(limits))
      if (machine.closing.closesAt !== undefined) throw closedError()
      this.checkFits(owner, version.manifest, limits)
      owner.adopt(version, limits)
      machine.routes.list(owner, oldRoutes)
      machine.trace?.describe()
      owner.startWith(live)
    } catch (cause) {
      void probe?.live.close()
      if (machine.closing.closesAt !== undefined) throw closedError()
      const text = `the new version of ${show(owner.name)} is refused, and the old one goes on: ${messageOf(cause)}${placeOf(Object(cause).cause)}`
      const error = new TposError(cause instanceof TposError ? cause.code : 'LOAD_FAILED', text, {
        cause: Object(cause).cause ?? cause,
      })
      channels.reload.publish({ processor: owner.name, version: owner.version.number, error })
      throw error
    }
    const fields = { processor: owner.name, version: owner.version.number }
    writeLog(machine.logger, 'info', fields, `${show(owner.name)} has been reloaded`)
    channels.reload.publish(fields)
    machine.claimer.reloaded(oldRoutes.filter((route) => !owner.routes.includes(route)).map(({ fullName }) => fullName))
  }

  private checkFits(owner: LiveProcessor, manifest: Manifest, limits: readonly KeywordLimits[]): void {
    const { overrides, prefix } = owner.listing
    const [before, after] = [owner.version.manifest, manifest].map((own) => ({ ...own, ...overrides }))
    const changed = FIXED.find((setting) => before?.[setting] !== after?.[setting])
    if (changed) throw badConfig(`its \`${changed}\` has changed, which takes a restart.`)
    const names = limits.map(({ name }) => fullNameOf(prefix, name))
    this.machine.routes.checkFree(owner.name, names, owner)
    const awaited = this.machine.resultWaiters.awaitedKeywords()
    const busy = owner.routes.find(
      ({ fullName, active }) => (active > 0 || awaited.has(fullName)) && !names.includes(fullName),
    )
    if (busy)
      throw badConfig(
        `it lacks the keyword ${show(busy.fullName)}, which has transactions. Try again when they have ended.`,
      )
  }
}
