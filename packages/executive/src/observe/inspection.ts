// A picture of the core map, the queues and the copies, for `inspect` and the consoles.

import type { Copy, Task } from '@tpos/kernel'
import { checkOptions, checks } from '@tpos/protocol'
import type { Census } from '../transaction/census.js'
import type { RouteOwner, Routes } from '../transaction/route.js'
import type { Transaction } from '../transaction/transaction.js'
import { type Why, type WhyWaitsNeeds, whyWaits } from './why.js'

export interface InspectOptions {
  /** Only the transactions with this keyword, user or id. An id is a transaction's number, or a job's id. */
  keyword?: string | undefined
  user?: string | undefined
  id?: number | string | undefined
  /** For each list. Default 100, and at most 10,000. */
  limit?: number | undefined
}

/** The start of a list. `length` is that of the whole, whatever was asked for. */
export interface Excerpt<T> {
  length: number
  items: T[]
}

export interface TransactionView {
  /** `tx.id`. */
  id: number
  jobId: string | undefined
  keyword: string
  user: string | undefined
  priority: number
  /** Since it was admitted. */
  ageMs: number
  /** Where it has a seat. */
  copy: number | undefined
  /** In the core queue: how often it may still be overtaken, besides what tenure lets pass. */
  bypassesLeft: number | undefined
  why: Why | undefined
}

export interface CopyView {
  id: number
  processor: string
  /** 1, and one more with each reload. */
  version: number
  /** `running` holds a CPU. `awaiting` has transactions, and none of them needs one. */
  state: 'loading' | 'idle' | 'awaiting' | 'running'
  /** The core that it holds, in bytes. */
  size: number
  seats: number
  seated: number
  resident: boolean
  /** It takes no new work. */
  retiring: boolean
}

export interface Workings {
  /** The core map: the rest of `core.size` is free. */
  core: { size: number; used: number }
  copies: CopyView[]
  /** Those that wait for a seat, in order. */
  coreQueue: Excerpt<TransactionView>
  /** Those that have a seat and wait for a CPU, in order. */
  dispatcherQueue: Excerpt<TransactionView>
  /** Those that a copy has in hand, oldest first. */
  running: Excerpt<TransactionView>
  /** Those that are paused, or wait for a limit, a reservation, a key, their members or the store, oldest first. */
  suspended: Excerpt<TransactionView>
}

export const transactionId = checks.when<number | string>(
  "a transaction's number or a job's id",
  (value) => Number.isSafeInteger(value) || checks.name.read(value) !== undefined,
)
const OPTIONS = { keyword: checks.name, user: checks.name, id: transactionId, limit: checks.integer(0, 10_000) }

export function readInspectOptions(options: unknown = {}): InspectOptions & { limit: number } {
  return { limit: 100, ...checkOptions(options, OPTIONS, 'inspect') }
}

export interface InspectNeeds extends WhyWaitsNeeds {
  readonly routes: Pick<Routes, 'known'>
  readonly processors: readonly RouteOwner[]
  readonly census: Pick<Census, 'running' | 'suspended'>
  readonly versionOf: (copy: Copy<Transaction>) => number
}

export function inspect(
  needs: InspectNeeds,
  { keyword, user, id, limit }: InspectOptions & { limit: number },
): Workings {
  const { scheduler, routes, processors, census, versionOf, clock } = needs
  const now = clock.read()
  const route = keyword === undefined ? undefined : routes.known(keyword)
  const test = ({ data: { root, keyword: own, task } }: Task<Transaction>): boolean =>
    (!route || own === route) &&
    (user === undefined || task.user === user) &&
    (id === undefined || root.task.id === id || root.job?.id === id)

  const view = ({
    data: transaction,
    user,
    priority,
    arrivedAt,
    copy,
    state,
    count,
  }: Task<Transaction>): TransactionView => ({
    id: transaction.root.task.id,
    jobId: transaction.root.job?.id,
    keyword: transaction.name,
    user,
    priority,
    ageMs: now - arrivedAt,
    copy: copy?.id,
    bypassesLeft: state === 'waiting' ? Math.max(0, count) : undefined,
    why: whyWaits(needs, transaction),
  })
  const excerpt = ({ length, first }: { length: number; first: Task<Transaction>[] }): Excerpt<TransactionView> => ({
    length,
    items: first.map(view),
  })
  const oldest = (all: Task<Transaction>[]): Excerpt<TransactionView> =>
    excerpt({
      length: all.length,
      first: all
        .filter(test)
        .sort((a, b) => a.id - b.id)
        .slice(0, limit),
    })

  const copies = processors.flatMap(({ processor }) =>
    processor.copies.map(
      (copy): CopyView => ({
        id: copy.id,
        processor: processor.name,
        version: versionOf(copy),
        state: copy.state === 'loading' || copy.state === 'running' ? copy.state : copy.idle ? 'idle' : 'awaiting',
        size: processor.size,
        seats: processor.concurrency,
        seated: copy.seated.length,
        resident: copy.resident,
        retiring: copy.retiring,
      }),
    ),
  )
  return {
    core: { size: scheduler.core.size, used: scheduler.core.used },
    copies,
    coreQueue: excerpt(scheduler.insight.coreQueue(limit, test)),
    dispatcherQueue: excerpt(scheduler.insight.dispatcherQueue(limit, test)),
    running: oldest(census.running()),
    suspended: oldest(census.suspended()),
  }
}
