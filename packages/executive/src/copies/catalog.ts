import type { Processor, Scheduler } from '@tpos/kernel'
import { type Logger, writeLog } from '@tpos/link'
import { messageOf, TposError } from '@tpos/protocol'
import { backoffMs } from '../host/backoff.js'
import type { Clock } from '../host/clock.js'
import type { Limits } from '../host/limits.js'
import type { KeywordLimits } from '../transaction/keyword-limits.js'
import { unavailable } from '../transaction/refusals.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Listing } from './listing.js'
import type { LiveProcessor } from './live-processor.js'
import type { RouteList } from './route-list.js'
import { fullNameOf, limitsOf } from './settings.js'
import { type Probe, type ProbeNeeds, Version } from './version.js'

/** An optional processor that has not passed its check. Its keywords are known only if its module was imported. */
interface Absentee {
  readonly listing: Listing
  keywords: string[] | undefined
  error: TposError
  failures: number
  retryAt: number
}

export interface CatalogNeeds extends ProbeNeeds {
  readonly clock: Pick<Clock, 'read'>
  readonly logger: Logger
  readonly limits: Pick<Limits, 'core' | 'cpus' | 'maxBytes'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'core'>
  readonly routes: RouteList
  /** The catalog adds each processor here when the processor is listed. */
  readonly processors: LiveProcessor[]
  readonly makeProcessor: (listing: Listing, version: Version, limits: readonly KeywordLimits[]) => LiveProcessor
  readonly onListed: (owner: LiveProcessor) => void
  readonly observer: { listed(): void }
}

/** The processors of an executive. Each processor is loaded once and checked before its keywords are listed. */
export class Catalog {
  private readonly absentees = new Map<Listing, Absentee>()

  constructor(private readonly needs: CatalogNeeds) {}

  ownerOf(processor: Processor<Transaction>): LiveProcessor {
    return this.needs.processors.find((owner) => owner.processor === processor) as LiveProcessor
  }

  async open(listings: readonly Listing[]): Promise<void> {
    const { core, cpus } = this.needs.limits
    const processors: LiveProcessor[] = []
    // In the order listed, a few at a time, so that the same mistake always gives the same error.
    for (let i = 0; i < listings.length; i += cpus) {
      const some = listings.slice(i, i + cpus)
      const probes = await Promise.allSettled(some.map((listing) => Version.probe(this.needs, listing)))
      for (const [j, probe] of probes.entries()) {
        const listing = some[j] as Listing
        await this.tolerate(listing, async () => {
          if (probe.status === 'rejected') throw probe.reason
          processors.push(this.register(listing, probe.value))
        })
      }
    }

    // Processors that will not stay in core are checked first, one at a time, while there is room for them.
    let free = core - this.needs.scheduler.core.used
    const staying: Promise<void>[] = []
    const transient = processors.filter(({ processor }) => {
      if (processor.resident > 0) return false
      if (processor.size > free) return true
      free -= processor.size
      return false
    })
    for (const owner of transient) await this.check(owner, false)
    for (const owner of processors) if (!transient.includes(owner)) staying.push(this.check(owner, true))
    await Promise.all(staying)

    const [absentee] = this.absentees.values()
    const outage =
      this.needs.processors.every((owner) => owner.outage) && (this.needs.processors[0]?.outage ?? absentee?.error)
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
      this.needs.routes.checkFree(manifest.name, names)
      const keywords = limitsOf(manifest, listing.overrides, this.needs.limits.maxBytes)
      this.needs.routes.checkLimits(keywords)
      owner = this.needs.makeProcessor(listing, version, keywords)
    } catch (error) {
      live.end(undefined)
      this.absent(listing, error as TposError).keywords = names.map((name) => name.toUpperCase())
      throw error
    }
    live.name = owner.name
    if (live.isolation === owner.isolation) owner.probe = live
    else live.end(undefined)
    this.needs.processors.push(owner)
    this.absentees.delete(listing)
    this.needs.routes.list(owner, [])
    this.needs.observer.listed()
    this.needs.onListed(owner)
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

  /** Takes a step towards listing a processor. If the step fails, an optional processor is set aside. */
  private async tolerate(listing: Listing, step: () => Promise<void>): Promise<void> {
    try {
      await step()
    } catch (error) {
      if (!listing.optional) throw error
      const absentee = this.absent(listing, error as TposError)
      absentee.retryAt = this.needs.clock.read() + backoffMs(++absentee.failures)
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
    if (this.needs.clock.read() < absentee.retryAt) return
    absentee.retryAt = Infinity
    void this.tolerate(listing, async () =>
      this.check(this.register(listing, await Version.probe(this.needs, listing)), true),
    )
  }

  private warn(err: unknown): void {
    if (this.needs.closing.isStopping) return
    writeLog(this.needs.logger, 'warn', { err }, `an optional processor is unavailable: ${messageOf(err)}`)
  }
}
