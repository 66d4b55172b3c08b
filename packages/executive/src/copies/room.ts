import { Catalog, type CatalogNeeds } from './catalog.js'
import { Copies, type CopiesNeeds } from './copies.js'
import { type DriverNeeds, LiveDriver } from './driver.js'
import { type WatchFilesNeeds, watchFiles } from './file-watch.js'
import { LiveProcessor, type LiveProcessorNeeds } from './live-processor.js'
import { Reloader, type ReloaderNeeds } from './reloader.js'

/** What the room's parts give each other. */
type Own = 'copies' | 'catalog' | 'reloader' | 'nextRouteId' | 'makeProcessor' | 'onListed'

export type CopiesRoomNeeds = Omit<
  CopiesNeeds & LiveProcessorNeeds & CatalogNeeds & ReloaderNeeds & WatchFilesNeeds & DriverNeeds,
  Own
> & {
  /** Processors are reloaded when their files change. */
  readonly watches: boolean
}

export interface CopiesRoom {
  readonly copies: Copies
  readonly catalog: Catalog
  readonly reloader: Reloader
  readonly driver: LiveDriver
}

/** Builds the room that loads, seats, watches and reloads copies. */
export function buildCopies(needs: CopiesRoomNeeds): CopiesRoom {
  const { clock, loop, closing, logger, limits, scheduler, terminator, observer } = needs
  const { routes, processors, claimer, resultWaiters } = needs
  let routeCount = 0
  const nextRouteId = (): number => routeCount++
  const copies = new Copies(needs)
  const processorNeeds = { clock, loop, closing, logger, scheduler, terminator, copies, nextRouteId, observer }
  const common = { closing, logger, limits, routes, copies, observer }
  const catalog = new Catalog({
    ...common,
    clock,
    scheduler,
    processors,
    makeProcessor: (listing, version, keywords) => new LiveProcessor(processorNeeds, listing, version, keywords),
    onListed(owner: LiveProcessor): void {
      if (needs.watches) void watchFiles({ clock, closing, logger, reloader }, owner)
    },
  })
  const reloader: Reloader = new Reloader({ ...common, processors, claimer, resultWaiters })
  return { copies, catalog, reloader, driver: new LiveDriver({ logger, terminator, copies, catalog }) }
}
