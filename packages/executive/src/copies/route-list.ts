import type { KeywordLimits } from '../transaction/keyword-limits.js'
import type { Route, RouteOwner } from '../transaction/route.js'

/** Where processors list their keywords for callers to find. */
export interface RouteList {
  /** Throws if any processor but `owner` has one of these keywords. */
  checkFree(processor: string, names: readonly string[], owner?: RouteOwner): void
  /** Throws if these keywords, in place of those of `owner`, would give one name to different limits. */
  checkLimits(keywords: readonly KeywordLimits[], owner?: RouteOwner): void
  /** Lists a processor's routes in place of its earlier routes. */
  list(owner: RouteOwner, before: readonly Route[]): void
}
