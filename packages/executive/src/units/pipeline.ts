// Keeps the commits that are not durable yet in order, so that later units can read their writes.
import { MAX_SHARED_LENGTH, type PendingNews } from '@tpos/link'
import { MiB } from '@tpos/protocol'
import { type Footprint, type PendingWrite, PendingWrites, READ, type SealedUnit } from '@tpos/store'

/** Copies keep what they are told, so once the shared units reach this length in all, copies are not told of more. */
const MAX_SHARED_TOTAL = 2 * MiB
/** How many failed commits are remembered, for runs that read ahead of a failed commit and have yet to end. */
const MAX_FAILED = 8192
/** Copies count as following the pipeline for this many commits after a copy last got news. */
const FOLLOWED_FOR = 1024
/** While copies follow, so many commits that have ended are kept for the copies that have yet to hear of them. */
const MAX_HISTORY = 64
/** As a source: a unit that never got a place in the order. */
const NO_PLACE = 0

/** How far one copy has been told of the pipeline. */
export class PipelineCursor {
  /** The last commit that had its place at the latest dispatch. */
  serial = 0
  /** How many commits had failed by then. */
  failures = 0
  /** The commits of that dispatch whose writes the copy has kept, by run. */
  kept = new Map<number, number>()
}

/** Names the run whose copy has kept a unit's writes. */
export interface Keeper {
  readonly cursor: PipelineCursor
  /** The cursor's map at the time. A later dispatch has another map, and the copy has then dropped the writes. */
  readonly kept: Map<number, number>
  readonly run: number
}

/** A commit that has its place in the order, and no verdict yet. */
export interface Entry {
  readonly serial: number
  readonly unit: SealedUnit
  readonly sources: readonly number[] | undefined
  /** Nothing that this executive does can make the commit fail. */
  readonly isSure: boolean
  readonly isShared: boolean
  readonly keeper: Keeper | undefined
  /** The commit has failed, or is bound to. */
  isVoid: boolean
  isSettled: boolean
  writes: PendingWrite<Entry>[] | undefined
  waiters: (() => void)[] | undefined
}

/**
 * The commits on their way to the store, in order. Other units may read their writes ahead of the sync, and then commit
 * behind them. The store checks each read by value, so if a commit fails, the units that read ahead of that commit fail
 * too. Units are looked into only when someone asks what they write.
 */
export class Pipeline {
  private serial = 0
  private readonly entries: Entry[] = []
  private readonly history: Entry[] = []
  private failures = 0
  private readonly writes = new PendingWrites<Entry>()
  private indexedTo = 0
  private toldAt = -Infinity
  private sharedLength = 0
  private readonly failed = new Set<number>()
  private readonly cursors = new WeakMap<object, PipelineCursor>()

  cursorOf(copy: object): PipelineCursor {
    const cursor = this.cursors.get(copy) ?? new PipelineCursor()
    this.cursors.set(copy, cursor)
    return cursor
  }

  /** Whether runs are reading ahead, so that a stale unit would mislead them. */
  get isFollowed(): boolean {
    return this.serial - this.toldAt < FOLLOWED_FOR
  }

  enter(unit: SealedUnit, sources: Entry['sources'], isSure: boolean, keeper: Keeper | undefined): Entry {
    const { length } = unit.text
    const isShared = length <= MAX_SHARED_LENGTH && this.sharedLength + length <= MAX_SHARED_TOTAL
    const serial = ++this.serial
    // biome-ignore format: one line of zeros
    const entry = { serial, unit, sources, isSure, isShared, keeper, isVoid: false, isSettled: false, writes: undefined, waiters: undefined }
    if (isShared) this.sharedLength += length
    keeper?.kept.set(keeper.run, serial)
    this.entries.push(entry)
    return entry
  }

  /** The store has given its verdict, or has failed. */
  settle(entry: Entry, hasCommitted: boolean): void {
    if (!hasCommitted) this.cancel(entry)
    entry.isSettled = true
    if (entry.isShared) this.sharedLength -= entry.unit.text.length
    if (entry.writes) this.writes.remove(entry.writes, true)
    entry.writes = undefined
    while (this.entries[0]?.isSettled) {
      const ended = this.entries.shift() as Entry
      if (this.isFollowed && ended.isShared && this.history.push(ended) > MAX_HISTORY) this.history.shift()
    }
    for (const waiter of entry.waiters?.splice(0) ?? []) waiter()
  }

  /** Withdraws the writes of a commit that will fail, and of every unit that has read ahead of it. */
  cancel(first: Entry): void {
    if (first.isVoid) return
    this.withdraw(first)
    for (const entry of this.entries)
      if (entry.serial > first.serial && !entry.isVoid && this.isAnyVoid(entry.sources)) this.withdraw(entry)
  }

  isAnyVoid(sources: Entry['sources']): boolean {
    return sources?.some((serial) => serial === NO_PLACE || this.failed.has(serial)) ?? false
  }

  /** Turns the sources that a copy names into serials. */
  serialsOf(sources: readonly number[], { kept }: PipelineCursor): number[] {
    return sources.map((source) => (source > 0 ? source : (kept.get(-source) ?? NO_PLACE)))
  }

  /** Whether the copy that kept a unit knew of every commit before it. */
  isNextFor({ cursor, kept }: Keeper): boolean {
    return cursor.kept === kept && this.serial === cursor.serial + kept.size
  }

  get(id: string): PendingWrite<Entry> | undefined {
    this.index()
    return this.writes.get(id)
  }

  /** The last commit that writes what a footprint reads, leaving out the writes that `mayReadAhead` allows. */
  obstacleTo(
    footprint: Footprint,
    mayReadAhead: (write: PendingWrite<Entry>, isScanned: boolean) => boolean,
  ): Entry | undefined {
    let last: Entry | undefined
    const consider = (write: PendingWrite<Entry> | undefined, isScanned: boolean): void => {
      if (write && write.source.serial > (last?.serial ?? 0) && !mayReadAhead(write, isScanned)) last = write.source
    }
    this.index()
    for (const [id, mode] of footprint.records) if (mode & READ) consider(this.writes.get(id), false)
    for (const prefix of footprint.prefixes ?? []) for (const write of this.writes.under(prefix)) consider(write, true)
    return last
  }

  after(entry: Entry, waiter: () => void): void {
    entry.waiters ??= []
    entry.waiters.push(waiter)
  }

  /** What a copy has yet to hear. The copy's cursor moves on. */
  newsFor(copy: object): PendingNews {
    const cursor = this.cursorOf(copy)
    const added: (number | string)[] = []
    const voided: number[] = []
    for (const entries of [this.history, this.entries]) {
      for (const { serial, unit, isVoid, isShared, keeper } of entries) {
        if (isVoid) {
          if (serial <= cursor.serial) voided.push(serial)
        } else if (isShared && serial > cursor.serial)
          added.push(serial, keeper?.kept === cursor.kept ? keeper.run : unit.text)
      }
    }
    const isWhole = cursor.failures === this.failures && cursor.serial + added.length / 2 === this.serial
    cursor.serial = this.toldAt = this.serial
    cursor.failures = this.failures
    cursor.kept = new Map()
    return { type: 'pending', oldest: this.entries[0]?.serial ?? this.serial + 1, voided, added, isWhole }
  }

  private withdraw(entry: Entry): void {
    entry.isVoid = true
    this.failures++
    if (entry.writes) this.writes.remove(entry.writes, false)
    entry.writes = undefined
    this.failed.add(entry.serial)
    if (this.failed.size > MAX_FAILED) this.failed.delete(this.failed.values().next().value as number)
  }

  private index(): void {
    if (this.indexedTo === this.serial) return
    const { entries } = this
    for (let i = Math.max(0, entries.length - (this.serial - this.indexedTo)); i < entries.length; i++) {
      const entry = entries[i] as Entry
      if (!entry.isVoid && !entry.isSettled) entry.writes = this.writes.add(entry.unit.writes, entry)
    }
    this.indexedTo = this.serial
  }
}
