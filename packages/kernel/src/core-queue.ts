import * as tree from './core-tree.js'
import { type Entry, isAhead, NEVER_PASSED, type Place } from './entry.js'

const IN_TAIL = -1
/** Bounds the work of the one call that has to move the tail into the tree. */
const MAX_TAIL = 1024

/**
 * Demands for core in queue order, with their bypass counts.
 *
 * A grant charges every demand ahead of it, and a pass looks for the first demand that fits and the
 * first no-pass. On a list each of these walks past every blocked demand; in the tree each is O(log n).
 * But most demands join at the back and leave at the front with no such question asked. They
 * wait in a plain list behind the tree, the tail, until one is.
 */
export class CoreQueue<T extends Entry> {
  head: T | undefined = undefined
  length = 0
  /** How many have ever joined. A method that takes `since` leaves out the first so many. */
  joins = 0
  private root: T | undefined = undefined
  /** Linked through `left` and `right`. */
  private tailFront: T | undefined = undefined
  private tailBack: T | undefined = undefined
  private tailLength = 0
  private seed = 1

  add(entry: T): void {
    entry.joinedAs = ++this.joins
    const back = this.tailBack ?? tree.last(this.root)
    if (this.tailLength < MAX_TAIL && (!back || isAhead(back, entry))) {
      entry.weight = IN_TAIL
      this.link(this.tailBack, entry)
      this.link(entry, undefined)
      this.tailLength++
    } else {
      // An urgent arrival goes ahead of the whole tail, which can then stay as it is.
      if (this.tailFront && isAhead(this.tailFront, entry)) this.whole()
      this.plant(entry)
    }
    this.length++
    if (!this.head || isAhead(entry, this.head)) this.head = entry
  }

  /** Takes a member out, with its count brought up to date. */
  remove(entry: T): void {
    if (entry.weight === IN_TAIL) this.unlink(entry)
    else this.root = tree.extract(this.root as T, entry)
    this.length--
    if (entry === this.head) this.head = tree.first(this.root) ?? this.tailFront
  }

  /** The last member, or the last one ahead of `place`. */
  last(place?: Place): T | undefined {
    return tree.last(this.whole(), place)
  }

  /** Takes one from the count of every member ahead of `place`, and says how many there were. */
  chargeAheadOf(place: Place, since = 0): number {
    return tree.chargeAhead(this.whole(), place, 1, since)
  }

  countAheadOf(place: Place, since: number): number {
    return tree.chargeAhead(this.whole(), place, 0, since)
  }

  firstNoPass(since = 0): T | undefined {
    return tree.firstAtMost(this.whole(), 0, since)
  }

  firstNeverPassed(): T | undefined {
    return tree.firstAtMost(this.whole(), NEVER_PASSED, 0)
  }

  firstThatFits(size: number): T | undefined {
    return tree.firstThatFits(this.whole(), size)
  }

  firstFew(limit: number, test: (entry: T) => boolean): T[] {
    const found: T[] = []
    const visit = (entry: T): boolean => found.length < limit && (!test(entry) || found.push(entry) > 0)
    let entry = tree.walk(this.root, visit) ? this.tailFront : undefined
    while (entry && visit(entry)) entry = entry.right
    return found
  }

  /** The tree, once the tail has been moved into it. */
  private whole(): T | undefined {
    for (let entry = this.tailFront; entry; entry = this.tailFront) {
      this.unlink(entry)
      this.plant(entry)
    }
    return this.root
  }

  private plant(entry: T): void {
    // Xorshift, so that a run replays exactly. The shift keeps the weight a small integer.
    this.seed ^= this.seed << 13
    this.seed ^= this.seed >>> 17
    this.seed ^= this.seed << 5
    entry.weight = this.seed >>> 2
    this.root = tree.insert(this.root, entry)
  }

  private link(front: T | undefined, back: T | undefined): void {
    if (front) front.right = back
    else this.tailFront = back
    if (back) back.left = front
    else this.tailBack = front
  }

  private unlink(entry: T): void {
    this.link(entry.left, entry.right)
    entry.left = entry.right = undefined
    this.tailLength--
  }
}
