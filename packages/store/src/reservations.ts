import { ChurnMap } from '@tpos/protocol'
import { type Footprint, READ, WRITE } from './footprint.js'
import { Place } from './place.js'

/** Above every priority. Nobody passes a waiter that has it. */
const FRONT = 101
/** Once in this many grants the longest waiter gets `FRONT`, so that none is passed for ever. */
const PROMOTE_EVERY = 32
/** How far down a queue to look for a waiter whose other records are free too. */
const MAX_LOOK_AHEAD = 64
const MAX_KNOWN_LENGTH = 4096

export class Reservation<T> {
  isGranted = false
  readonly places: Place<Reservation<T>>[] = []
  readonly modes: number[] = []
  /** The place that last kept it waiting. It is the likeliest to do so again. */
  blocker = 0

  constructor(
    readonly owner: T,
    readonly footprint: Footprint,
    public priority: number,
  ) {}
}

export interface Blocker<T> {
  readonly place: { readonly name: string; readonly isPrefix: boolean }
  readonly owner: T | undefined
  /** Otherwise the owner is only further up the queue. */
  readonly isHeld: boolean
}

/**
 * Orders the units of one executive that touch the same records. A unit that keeps losing holds a reservation
 * while it runs again, so that it cannot lose once more, and the commits that would make it lose wait here.
 *
 * A reservation is granted whole, and every queue has the same order, so no two can wait for each other.
 * A waiter may pass its equals in priority: where a few records are hot, that keeps them all in use.
 * None of this is needed for correctness, since the store checks every commit.
 */
export class Reservations<T> {
  private readonly records = new ChurnMap<string, Place<Reservation<T>>>()
  private readonly prefixes = new Map<string, Place<Reservation<T>>>()
  /** How many reserved prefixes have each length. */
  private readonly prefixLengths = new Map<number, number>()
  private readonly granted = new ChurnMap<Reservation<T>, true>()
  private readonly waiting = new ChurnMap<Reservation<T>, true>()
  private promoted: Reservation<T> | undefined
  private grantsSincePromotion = 0
  /** Places where a waiter may have become free to go. */
  private readonly changed: Place<Reservation<T>>[] = []

  /** Grants at once if it can. Call `next` afterwards. One that takes the place of an earlier reservation goes to the front. */
  request(owner: T, footprint: Footprint, priority: number, earlier?: Reservation<T>): Reservation<T> {
    const reservation = new Reservation(owner, footprint, earlier ? FRONT : priority)
    for (const prefix of footprint.prefixes ?? []) if (!this.prefixes.has(prefix)) this.addPrefix(prefix)
    for (const [id, mode] of footprint.records) {
      let place = this.records.get(id)
      if (!place) {
        place = new Place(id, false)
        this.records.set(id, place)
      }
      join(reservation, place, mode)
    }
    if (this.prefixes.size > 0) for (const [place, mode] of this.prefixesOf(footprint)) join(reservation, place, mode)
    if (earlier) this.release(earlier)

    const { places, modes } = reservation
    const isNext = (place: Place<Reservation<T>>): boolean => (place.front?.priority ?? -1) < reservation.priority
    if (places.every((place, i) => place.admits(modes[i] as number) && (earlier || isNext(place)))) {
      this.grant(reservation)
      if (places.some(({ front }) => front)) this.promote()
    } else {
      this.waiting.set(reservation, true)
      for (const place of places) place.queue(reservation)
    }
    return reservation
  }

  /** Gives up a reservation, granted or not. Call `next` afterwards. */
  release(reservation: Reservation<T>): void {
    if (!this.granted.delete(reservation) && !this.waiting.delete(reservation)) return
    if (reservation === this.promoted) this.promoted = undefined
    for (const [i, place] of reservation.places.entries()) {
      if (reservation.isGranted) place.count(reservation.modes[i] as number, -1)
      else place.unqueue(reservation)
      if (--place.users === 0) this.forget(place)
      else if (place.front) this.changed.push(place)
    }
  }

  /** Grants a reservation that has been waiting and need wait no longer. */
  next(): Reservation<T> | undefined {
    for (let place = this.changed.pop(); place; place = this.changed.pop()) {
      const free = firstFree(place)
      if (!free) continue
      this.waiting.delete(free)
      this.grant(free)
      for (const each of free.places) {
        each.unqueue(free)
        if (each.front) this.changed.push(each)
      }
      if (free === this.promoted) this.promoted = undefined
      this.promote()
      return free
    }
    return undefined
  }

  /** Where a waiting reservation is held up, and by whom. */
  blockerOf(waiter: Reservation<T>): Blocker<T> | undefined {
    if (waiter.isGranted || !isBlocked(waiter)) return undefined
    const place = waiter.places[waiter.blocker] as Place<Reservation<T>>
    const mode = waiter.modes[waiter.blocker] as number
    const clashing = (mode & READ && WRITE) | (mode & WRITE && READ)
    for (const { places, modes, owner } of this.granted.keys())
      if ((modes[places.indexOf(place)] ?? 0) & clashing) return { place, owner, isHeld: true }
    return { place, owner: place.front?.waiters.values().next().value?.owner, isHeld: false }
  }

  get isEmpty(): boolean {
    return this.records.size === 0 && this.prefixes.size === 0
  }

  /** Whether anyone may hold, or wait for, one of the records in a flat list of ids and values. */
  touches(pairs: readonly (string | number)[]): boolean {
    if (this.prefixes.size > 0) return true
    for (let i = 0; i < pairs.length; i += 2) if (this.records.has(pairs[i] as string)) return true
    return false
  }

  /** The durable value of a record that is reserved, if known. */
  readonly known = (id: string): string | undefined => this.records.get(id)?.known

  /** Keeps a record's durable value for those who hold it or wait for it. `undefined` forgets it. */
  learn(id: string, value: string | undefined): void {
    const place = this.records.get(id)
    if (place) place.known = value !== undefined && value.length <= MAX_KNOWN_LENGTH ? value : undefined
  }

  private grant(reservation: Reservation<T>): void {
    reservation.isGranted = true
    this.granted.set(reservation, true)
    for (const [i, place] of reservation.places.entries()) place.count(reservation.modes[i] as number, 1)
  }

  /** Counts a grant that may have passed a waiter. */
  private promote(): void {
    if (++this.grantsSincePromotion < PROMOTE_EVERY || this.promoted) return
    const [oldest] = this.waiting.keys()
    this.promoted = oldest
    this.grantsSincePromotion = 0
    if (!oldest || oldest.priority === FRONT) return
    for (const place of oldest.places) place.unqueue(oldest)
    oldest.priority = FRONT
    // A new prefix queues its waiters in this order, which must be that of every other queue.
    this.waiting.delete(oldest)
    this.waiting.set(oldest, true)
    for (const place of oldest.places) place.queue(oldest)
    this.changed.push(oldest.places[0] as Place<Reservation<T>>)
  }

  /** The reserved prefixes that a footprint scans, or writes under. */
  private prefixesOf({ records, prefixes }: Footprint): Map<Place<Reservation<T>>, number> {
    const found = new Map(
      Array.from(prefixes ?? [], (prefix) => [this.prefixes.get(prefix) as Place<Reservation<T>>, READ]),
    )
    for (const [id, mode] of records) {
      for (const length of mode & WRITE ? this.prefixLengths.keys() : []) {
        const place = this.prefixes.get(id.slice(0, length))
        if (place) found.set(place, (found.get(place) ?? 0) | WRITE)
      }
    }
    return found
  }

  /** Writers that came before anyone reserved the prefix now have a part in it. */
  private addPrefix(prefix: string): void {
    const place = new Place<Reservation<T>>(prefix, true)
    this.prefixes.set(prefix, place)
    this.prefixLengths.set(prefix.length, (this.prefixLengths.get(prefix.length) ?? 0) + 1)
    for (const reservation of [...this.granted.keys(), ...this.waiting.keys()]) {
      if (!reservation.footprint.writesUnder(prefix)) continue
      join(reservation, place, WRITE)
      if (reservation.isGranted) place.count(WRITE, 1)
      else place.queue(reservation)
    }
  }

  private forget({ name, isPrefix }: Place<Reservation<T>>): void {
    ;(isPrefix ? this.prefixes : this.records).delete(name)
    if (!isPrefix) return
    const others = (this.prefixLengths.get(name.length) as number) - 1
    if (others > 0) this.prefixLengths.set(name.length, others)
    else this.prefixLengths.delete(name.length)
  }
}

function join<T>(reservation: Reservation<T>, place: Place<Reservation<T>>, mode: number): void {
  reservation.places.push(place)
  reservation.modes.push(mode)
  place.users++
}

function firstFree<T>(place: Place<Reservation<T>>): Reservation<T> | undefined {
  let looks = place.isFull ? 0 : MAX_LOOK_AHEAD
  for (const waiter of place.front?.waiters ?? []) {
    if (looks-- === 0) break
    if (!isBlocked(waiter)) return waiter
  }
  return undefined
}

function isInFront<T>(reservation: Reservation<T>, { front }: Place<Reservation<T>>): boolean {
  if (front?.priority !== reservation.priority) return false
  return front.priority < FRONT || front.waiters.values().next().value === reservation
}

function isBlocked<T>(reservation: Reservation<T>): boolean {
  const { places, modes } = reservation
  for (let n = 0; n < places.length; n++) {
    const i = (reservation.blocker + n) % places.length
    const place = places[i] as Place<Reservation<T>>
    if (place.admits(modes[i] as number) && isInFront(reservation, place)) continue
    reservation.blocker = i
    return true
  }
  return false
}
