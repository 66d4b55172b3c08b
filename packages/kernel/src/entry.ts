/** A position in a queue. Lower goes first, field by field. */
export interface Place {
  readonly order: number
  readonly turn: number
  readonly id: number
}

export function isAhead(a: Place, b: Place): boolean {
  if (a.order !== b.order) return a.order < b.order
  return a.turn !== b.turn ? a.turn < b.turn : a.id < b.id
}

/**
 * The count of a waiter that was allowed no bypass at all. It is far below any count that has been used up, so
 * the tree's least counts find either kind. `-Infinity` would make V8 box the count of every entry.
 */
export const NEVER_PASSED = -(2 ** 29)

/** A member of a core queue, which is also its node there. */
export class Entry {
  /** @internal */ order = 0
  /** @internal */ turn = 0
  /** @internal Bypasses left. Exact only outside a queue: inside, its ancestors may hold charges for it. */
  count = 0
  /** @internal Charges that both subtrees have yet to be given. */
  pending = 0
  /** @internal */ minCount = 0
  /** @internal */ minSize = 0
  /** @internal How many had joined its queue once it had, and the highest such number in its subtree. */
  joinedAs = 0
  /** @internal */ maxJoinedAs = 0
  /** @internal Its heap order in the tree, or `IN_TAIL`. */
  weight = 0
  /** @internal */ total = 1
  /** @internal */ left: this | undefined = undefined
  /** @internal */ right: this | undefined = undefined

  constructor(
    /** Rises with arrival. */
    readonly id: number,
    /** The core that it needs. */
    readonly size: number,
  ) {}
}
