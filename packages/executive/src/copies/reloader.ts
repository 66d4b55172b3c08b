import type { Manifest } from '@tpos/link'
import { badConfig, checks, messageOf, show, TposError } from '@tpos/protocol'
import { writeLog } from '../host/logger.js'
import type { Machine } from '../machine.js'
import { channels } from '../observe/events.js'
import { closedError } from '../transaction/call.js'
import type { Site } from './live-processor.js'
import { fullNameOf, type KeywordLimits, limitsOf } from './settings.js'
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
  private readonly running = new Map<Site, Promise<void>>()
  /** Those who ask during a reload share the next. */
  private readonly next = new Map<Site, Promise<void>>()

  constructor(private readonly machine: Machine) {}

  async reload(name: string): Promise<void> {
    const { sites } = this.machine.catalog
    if (checks.name.read(name) === undefined) throw badConfig(`reload takes a processor's name, not ${show(name)}.`)
    const named = sites.filter((site) => site.name === name)
    if (named.length === 0) {
      const names = [...new Set(sites.map((site) => show(site.name)))].join(', ')
      throw new TposError('NOT_FOUND', `no processor has the name ${show(name)}. There are: ${names}.`)
    }
    for (const site of named) await this.reloadSite(site)
  }

  reloadSite(site: Site): Promise<void> {
    const running = this.running.get(site)
    if (!running) {
      const started = this.replace(site).finally(() => this.running.delete(site))
      this.running.set(site, started)
      return started
    }
    const again = (): Promise<void> => {
      this.next.delete(site)
      return this.reloadSite(site)
    }
    const next = this.next.get(site) ?? running.then(again, again)
    this.next.set(site, next)
    return next
  }

  private async replace(site: Site): Promise<void> {
    const { machine } = this
    if (machine.closesAt !== undefined) throw closedError()
    const oldRoutes = site.routes
    let probe: Probe | undefined
    try {
      probe = await Version.probe(machine, site.listing)
      const { version } = probe
      const limits = limitsOf(version.manifest, site.listing.overrides, machine.config.maxBytes)
      this.checkFits(site, version.manifest, limits)
      if (probe.live.isolation !== site.isolation || !probe.live.hasHeapFor(site.processor.size)) {
        probe.live.end(undefined)
        probe = { version, live: await version.importIn(() => site.startCopy()) }
      }
      const { live } = probe
      await site.setUp(live, version, limits, site.wouldBeNiced(limits))
      if (machine.closesAt !== undefined) throw closedError()
      this.checkFits(site, version.manifest, limits)
      machine.catalog.relist(site, () => site.adopt(version, limits))
      site.startWith(live)
    } catch (cause) {
      void probe?.live.close()
      if (machine.closesAt !== undefined) throw closedError()
      const text = `the new version of ${show(site.name)} is refused, and the old one goes on: ${messageOf(cause)}${placeOf(Object(cause).cause)}`
      const error = new TposError(cause instanceof TposError ? cause.code : 'LOAD_FAILED', text, {
        cause: Object(cause).cause ?? cause,
      })
      channels.reload.publish({ processor: site.name, version: site.version.number, error })
      throw error
    }
    const fields = { processor: site.name, version: site.version.number }
    writeLog(machine.config.logger, 'info', fields, `${show(site.name)} has been reloaded`)
    channels.reload.publish(fields)
    machine.intake.reloaded(oldRoutes.filter((route) => !site.routes.includes(route)).map(({ fullName }) => fullName))
  }

  private checkFits(site: Site, manifest: Manifest, limits: readonly KeywordLimits[]): void {
    const { overrides, prefix } = site.listing
    const [before, after] = [site.version.manifest, manifest].map((own) => ({ ...own, ...overrides }))
    const changed = FIXED.find((setting) => before?.[setting] !== after?.[setting])
    if (changed) throw badConfig(`its \`${changed}\` has changed, which takes a restart.`)
    const names = limits.map(({ name }) => fullNameOf(prefix, name))
    this.machine.catalog.checkFree(site, names)
    const awaited = this.machine.followers.awaitedKeywords()
    const busy = site.routes.find(
      ({ fullName, meter }) => (meter.active > 0 || awaited.has(fullName)) && !names.includes(fullName),
    )
    if (busy)
      throw badConfig(
        `it lacks the keyword ${show(busy.fullName)}, which has transactions. Try again when they have ended.`,
      )
  }
}
