// A treap of entries in queue order. Each node knows the least count and size below it and the latest to join, and takes charges lazily.
import { type Entry, isAhead, type Place } from './entry.js'

function charge(node: Entry | undefined, times: number): void {
  if (!node) return
  node.count -= times
  node.minCount -= times
  node.pending += times
}

function settle(node: Entry): void {
  if (node.pending === 0) return
  charge(node.left, node.pending)
  charge(node.right, node.pending)
  node.pending = 0
}

function absorb(node: Entry, other: Entry | undefined): void {
  if (!other) return
  if (other.minCount < node.minCount) node.minCount = other.minCount
  if (other.minSize < node.minSize) node.minSize = other.minSize
  if (other.maxJoinedAs > node.maxJoinedAs) node.maxJoinedAs = other.maxJoinedAs
  node.total += other.total
}

function refresh<T extends Entry>(node: T): T {
  node.minCount = node.count
  node.minSize = node.size
  node.maxJoinedAs = node.joinedAs
  node.total = 1
  absorb(node, node.left)
  absorb(node, node.right)
  return node
}

export function insert<T extends Entry>(node: T | undefined, entry: T): T {
  if (!node) return refresh(entry)
  settle(node)
  if (isAhead(entry, node)) {
    const child = insert(node.left, entry)
    node.left = child
    if (child.weight <= node.weight) return refresh(node)
    node.left = child.right
    child.right = refresh(node)
    return refresh(child)
  }
  const child = insert(node.right, entry)
  node.right = child
  if (child.weight <= node.weight) return refresh(node)
  node.right = child.left
  child.left = refresh(node)
  return refresh(child)
}

export function extract<T extends Entry>(node: T, entry: T): T | undefined {
  settle(node)
  if (node === entry) {
    const rest = join(node.left, node.right)
    node.left = node.right = undefined
    return rest
  }
  if (isAhead(entry, node)) node.left = extract(node.left as T, entry)
  else node.right = extract(node.right as T, entry)
  return refresh(node)
}

function join<T extends Entry>(front: T | undefined, back: T | undefined): T | undefined {
  if (!front || !back) return front ?? back
  if (front.weight > back.weight) {
    settle(front)
    front.right = join(front.right, back)
    return refresh(front)
  }
  settle(back)
  back.left = join(front, back.left)
  return refresh(back)
}

/** Takes `times` from each node ahead of `place` that joined after the first `since`, and says how many there were. */
export function chargeAhead(node: Entry | undefined, place: Place, times: number, since: number): number {
  if (!node || node.maxJoinedAs <= since) return 0
  settle(node)
  let charged = 0
  if (isAhead(node, place)) {
    if (node.joinedAs > since) {
      node.count -= times
      charged++
    }
    if (since === 0) charge(node.left, times)
    charged += since === 0 ? (node.left?.total ?? 0) : chargeAhead(node.left, place, times, since)
    charged += chargeAhead(node.right, place, times, since)
  } else {
    charged = chargeAhead(node.left, place, times, since)
  }
  refresh(node)
  return charged
}

/** The first node with at most this count, of those that joined after the first `since`. */
export function firstAtMost<T extends Entry>(node: T | undefined, count: number, since: number): T | undefined {
  if (!node || node.minCount > count || node.maxJoinedAs <= since) return undefined
  settle(node)
  const found = firstAtMost(node.left, count, since)
  return found ?? (node.count <= count && node.joinedAs > since ? node : firstAtMost(node.right, count, since))
}

export function firstThatFits<T extends Entry>(root: T | undefined, size: number): T | undefined {
  let node = root
  if (!node || node.minSize > size) return undefined
  while (node) {
    if (node.left && node.left.minSize <= size) node = node.left
    else if (node.size <= size) break
    else node = node.right
  }
  return node
}

/** Visits the nodes in order, with their counts up to date, for as long as `visit` says to go on. */
export function walk<T extends Entry>(node: T | undefined, visit: (node: T) => boolean): boolean {
  if (!node) return true
  settle(node)
  return walk(node.left, visit) && visit(node) && walk(node.right, visit)
}

export function first<T extends Entry>(root: T | undefined): T | undefined {
  let node = root
  while (node?.left) node = node.left
  return node
}

/** The last node, or the last one ahead of `place`. */
export function last<T extends Entry>(root: T | undefined, place?: Place): T | undefined {
  let found: T | undefined
  for (let node = root; node; ) {
    if (place && !isAhead(node, place)) node = node.left
    else [found, node] = [node, node.right]
  }
  return found
}
