import type { TposError } from '@tpos/protocol'
import type { Limit } from '@tpos/store'
import type { KeywordLimits } from '../transaction/keyword-limits.js'
import { unavailable } from '../transaction/refusals.js'
import type { Route, RouteOwner, Routes } from '../transaction/route.js'
import { KeywordTable } from './keyword-table.js'
import { assignLimits, checkSharedLimits } from './shared-limits.js'

export interface RouteTableNeeds {
  /** The error for a keyword that may belong to an optional processor which has not loaded. */
  readonly whyAbsent: (keyword: string) => TposError | undefined
  /** Told once a processor's routes have been listed. */
  readonly onListed: (owner: RouteOwner) => void
}

/** Leads from keywords to the processors that have them. */
export class RouteTable implements Routes {
  /** The most input that any keyword takes. */
  maxInput = 0
  limits: readonly Limit[] = []
  private readonly owners = new Set<RouteOwner>()
  private readonly keywords = new KeywordTable<Route>()

  constructor(private readonly needs: RouteTableNeeds) {}

  find(keyword: string, from?: RouteOwner): Route | undefined {
    const own = from?.prefix ? this.keywords.find(from.prefix + keyword) : undefined
    return own && own.owner === from ? own : this.keywords.find(keyword)
  }

  known(keyword: string, from?: RouteOwner): Route {
    return this.find(keyword, from) ?? this.route(keyword)
  }

  route(keyword: string, from?: RouteOwner): Route {
    const route = this.find(keyword, from)
    if (!route) throw this.needs.whyAbsent(keyword) ?? this.keywords.unknown(keyword)
    if (route.owner.outage) throw unavailable(keyword, route.owner.outage, route.quiet)
    return route
  }

  /** Throws if any processor but `owner` has one of these keywords. */
  checkFree(processor: string, names: readonly string[], owner?: RouteOwner): void {
    this.keywords.checkFree(processor, names, (route) => route.owner === owner)
  }

  checkLimits(keywords: readonly KeywordLimits[], owner?: RouteOwner): void {
    checkSharedLimits([...[...this.owners].flatMap((other) => (other === owner ? [] : other.routes)), ...keywords])
  }

  /** Lists a processor's routes in place of its earlier routes. */
  list(owner: RouteOwner, before: readonly Route[]): void {
    for (const { fullName } of before) this.keywords.remove(fullName)
    for (const route of owner.routes) {
      this.keywords.add(owner.processor.name, route.fullName, route)
      this.maxInput = Math.max(this.maxInput, route.maxInput)
    }
    this.limits = assignLimits([...this.owners.add(owner)].flatMap(({ routes }) => routes))
    this.needs.onListed(owner)
  }
}
