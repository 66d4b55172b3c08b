import { messageOf, TposError } from '@tpos/protocol'
import { backoffMs } from '../host/backoff.js'
import { writeLog } from '../host/logger.js'
import type { Machine } from '../machine.js'
import type { Listing } from '../options.js'
import { unavailable } from '../transaction/refusals.js'
import { watchFiles } from './file-watch.js'
import { LiveProcessor } from './live-processor.js'
import { fullNameOf, limitsOf } from './settings.js'
import { type Probe, Version } from './version.js'

/** An optional processor that has not passed its check. Its keywords are known only if its module was imported. */
interface Absentee {
  readonly listing: Listing
  keywords: string[] | undefined
  error: TposError
  failures: number
  retryAt: number
}

/** The processors of an executive and their keywords. Each is loaded once and checked before it is listed. */
export class Catalog {
  readonly processors: LiveProcessor[] = []
  private routeCount = 0
  private readonly absentees = new Map<Listing, Absentee>()

  constructor(private readonly machine: Machine) {}

  nextRouteId(): number {
    return this.routeCount++
  }

  async open(): Promise<void> {
    const { listings, core, cpus } = this.machine.config
    const processors: LiveProcessor[] = []
    // In the order listed, a few at a time, so that the same mistake always gives the same error.
    for (let i = 0; i < listings.length; i += cpus) {
      const some = listings.slice(i, i + cpus)
      const probes = await Promise.allSettled(some.map((listing) => Version.probe(this.machine, listing)))
      for (const [j, probe] of probes.entries()) {
        const listing = some[j] as Listing
        await this.tolerate(listing, async () => {
          if (probe.status === 'rejected') throw probe.reason
          processors.push(this.register(listing, probe.value))
        })
      }
    }

    // Those that will not stay in core are checked first, one at a time, while there is room for them.
    let free = core - this.machine.scheduler.core.used
    const staying: Promise<void>[] = []
    const passing = processors.filter(({ processor }) => {
      if (processor.resident > 0) return false
      if (processor.size > free) return true
      free -= processor.size
      return false
    })
    for (const owner of passing) await this.check(owner, false)
    for (const owner of processors) if (!passing.includes(owner)) staying.push(this.check(owner, true))
    await Promise.all(staying)

    const [absentee] = this.absentees.values()
    const outage = this.processors.every((owner) => owner.outage) && (this.processors[0]?.outage ?? absentee?.error)
    if (outage)
      throw new TposError('LOAD_FAILED', `no processor is usable. ${outage.message}`, { cause: outage.cause ?? outage })
  }

  /** The error for a keyword that an absent processor may have. Asking is also what makes that processor try again. */
  whyAbsent(keyword: string): TposError | undefined {
    const folded = typeof keyword === 'string' ? keyword.toUpperCase() : ''
    const suspects = [...this.absentees.values()].filter(({ listing, keywords }) =>
      keywords ? keywords.includes(folded) : folded !== '' && folded.startsWith(listing.prefix.toUpperCase()),
    )
    for (const suspect of suspects) this.retry(suspect)
    const [first] = suspects
    return first && unavailable(keyword, first.error, first.listing.overrides.quiet)
  }

  private register(listing: Listing, { version, live }: Probe): LiveProcessor {
    const { manifest } = version
    const names = [...manifest.keywords.keys()].map((name) => fullNameOf(listing.prefix, name))
    let owner: LiveProcessor
    try {
      this.machine.routes.checkFree(manifest.name, names)
      owner = new LiveProcessor(
        this.machine,
        listing,
        version,
        limitsOf(manifest, listing.overrides, this.machine.config.maxBytes),
      )
    } catch (error) {
      live.end(undefined)
      this.absent(listing, error as TposError).keywords = names.map((name) => name.toUpperCase())
      throw error
    }
    live.name = owner.name
    if (live.isolation === owner.isolation) owner.probe = live
    else live.end(undefined)
    this.processors.push(owner)
    this.absentees.delete(listing)
    this.machine.routes.list(owner, [])
    this.machine.trace?.describe()
    if (this.machine.config.watches) void watchFiles(this.machine, owner)
    return owner
  }

  private async check(owner: LiveProcessor, keep: boolean): Promise<void> {
    try {
      await owner.check(keep)
    } catch (error) {
      if (!owner.listing.optional) throw error
      this.warn(error)
    }
  }

  /** Takes a step towards listing a processor. If that fails, an optional one is set aside. */
  private async tolerate(listing: Listing, step: () => Promise<void>): Promise<void> {
    try {
      await step()
    } catch (error) {
      if (!listing.optional) throw error
      const absentee = this.absent(listing, error as TposError)
      absentee.retryAt = this.machine.clock.read() + backoffMs(++absentee.failures)
      this.warn(error)
    }
  }

  private absent(listing: Listing, error: TposError): Absentee {
    const absentee = this.absentees.get(listing) ?? { listing, keywords: undefined, error, failures: 0, retryAt: 0 }
    absentee.error = error
    this.absentees.set(listing, absentee)
    return absentee
  }

  private retry(absentee: Absentee): void {
    const { listing } = absentee
    if (this.machine.clock.read() < absentee.retryAt) return
    absentee.retryAt = Infinity
    void this.tolerate(listing, async () =>
      this.check(this.register(listing, await Version.probe(this.machine, listing)), true),
    )
  }

  private warn(err: unknown): void {
    if (this.machine.closing.isStopping) return
    writeLog(this.machine.logger, 'warn', { err }, `an optional processor is unavailable: ${messageOf(err)}`)
  }
}
