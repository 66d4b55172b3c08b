// Routes lead from a keyword to its processor and its settings. Every room finds keywords through these interfaces.

import type { Keyword, Processor } from '@tpos/kernel'
import type { TposError } from '@tpos/protocol'
import type { Principal } from '@tpos/queue'
import type { Limit } from '@tpos/store'
import type { KeywordLimits } from './keyword-limits.js'
import type { Transaction } from './transaction.js'

/** Where a keyword leads. */
export interface Route extends KeywordLimits {
  /** Counts the routes of an executive from 0. */
  readonly id: number
  /** The keyword with its processor's prefix. */
  readonly fullName: string
  /** The keyword's position among its processor's keywords. */
  readonly index: number
  readonly owner: RouteOwner
  readonly scheduled: Keyword<Transaction>
  /** How many of the keyword's transactions have been admitted and have not ended, members included. */
  active: number
  /** The keyword's `limit`, with all the keywords that share each. */
  limits: readonly Limit[] | undefined
}

/** A processor that the executive has listed. */
export interface RouteOwner {
  readonly prefix: string
  readonly isolation: 'thread' | 'process'
  readonly processor: Processor<Transaction>
  readonly routes: readonly Route[]
  /** Set while calls are refused because the processor does not load. */
  readonly outage: TposError | undefined
}

/** Finds keywords. `from` is the processor of the handler that asks: its own keywords come first, and need no prefix. */
export interface Routes {
  /** Finds a route whether or not its keyword can be served now. */
  find(keyword: string, from?: RouteOwner): Route | undefined
  /** For durable work, which can wait until its processor loads. Throws if there is no such keyword. */
  known(keyword: string, from?: RouteOwner): Route
  /** Throws unless the keyword can be served now. */
  route(keyword: string, from?: RouteOwner): Route
  /** The limits of all keywords. */
  readonly limits: readonly Limit[]
}

/** Throws, and logs, unless the keyword may be started for this principal from there. */
export type Authorize = (route: Route, principal: Principal, from: 'program' | 'keyword' | 'outside') => void

/** What one room keeps for each route. Every call looks here, so an array is used rather than a Map. */
export class PerRoute<T> {
  private readonly all: T[] = []

  constructor(private readonly make: (route: Route) => T) {}

  of(route: Route): T {
    return this.all[route.id] ?? this.add(route)
  }

  private add(route: Route): T {
    this.all[route.id] = this.make(route)
    return this.all[route.id] as T
  }
}
