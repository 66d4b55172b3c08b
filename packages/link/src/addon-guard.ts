// Some addons abort the whole process if their async work completes in a thread that is being ended. So a copy
// shows on its board when such work is under way, and the host lets that work finish before it ends the thread.

import { AsyncResource, asyncWrapProviders, createHook } from 'node:async_hooks'
import { realNow, setTimeout, sleep } from '@tpos/protocol'
import { Slot } from './board.js'

const UNDER_WAY = 1
const AWAITED = 2
const ADDON_WAIT_MS = 10_000
const POLL_MS = 2
/** What an import or `setup` leaves open for longer is taken to be a listener, which may never call back. */
const LOADING_WORK_MS = 2000
/** An addon may make resources that never call back. Past this many, the oldest is forgotten. */
const MAX_FOLLOWED = 65_536

const NODE_TYPES = new Set([...Object.keys(asyncWrapProviders), 'Timeout', 'Immediate', 'TickObject'])
/**
 * The names that napi-rs, Neon and others give to channels from their own threads. Such channels stay open with no work
 * under way.
 */
const CHANNEL_TYPE = /thread.?safe|tsfn|CustomGC/i

/** In the copy: follows the async work of addons, as async hooks tell of it. */
export class AddonWork {
  private readonly ids = new Set<number>()
  private hasSeenWork = false

  constructor(private readonly board: Int32Array) {}

  get isUnderWay(): boolean {
    return this.ids.size > 0
  }

  /** Follows the work of a copy that is loading. Gives the function to call once other hooks have taken over. */
  followLoading(): () => void {
    const hook = createHook({
      init: (id, type, _trigger, resource) => this.created(id, type, resource),
      after: (id) => this.calledBack(id),
    }).enable()
    return () => {
      hook.disable()
      const open = [...this.ids]
      const forget = (): void => {
        for (const id of open) this.calledBack(id)
      }
      if (open.length > 0) setTimeout(forget, LOADING_WORK_MS).unref()
    }
  }

  created(id: number, type: string, resource: object): void {
    if (NODE_TYPES.has(type) || resource instanceof AsyncResource || CHANNEL_TYPE.test(type)) return
    if (this.ids.size >= MAX_FOLLOWED) this.ids.delete(this.ids.values().next().value as number)
    this.ids.add(id)
    this.hasSeenWork = true
    Atomics.or(this.board, Slot.addonWork, UNDER_WAY)
  }

  calledBack(id: number): void {
    if (this.ids.size === 0 || !this.ids.delete(id) || this.ids.size > 0) return
    if (Atomics.and(this.board, Slot.addonWork, AWAITED) & AWAITED) this.waitForEnd()
  }

  /** For a thread that has closed: stops it as soon as no work is under way. */
  stopWhenIdle(): void {
    if (this.hasSeenWork && !awaitsAddons(this.board)) this.waitForEnd()
  }

  /** The thread stops here for good, or its handlers could start more work just as it is ended. */
  private waitForEnd(): never {
    Atomics.notify(this.board, Slot.addonWork)
    for (;;) Atomics.wait(this.board, Slot.addonWork, AWAITED)
  }
}

/** Tells the thread to stop once its addons have finished, and says whether any addon is still at work. */
export function awaitsAddons(board: Int32Array): boolean {
  return (Atomics.or(board, Slot.addonWork, AWAITED) & UNDER_WAY) !== 0
}

/** Resolves with false if the wait ran out or was given up. */
export async function addonsFinished(board: Int32Array, hasGivenUp: () => boolean): Promise<boolean> {
  const until = realNow() + ADDON_WAIT_MS
  while (awaitsAddons(board) && realNow() < until && !hasGivenUp()) await sleep(POLL_MS)
  return !awaitsAddons(board)
}

/** For a process that is exiting, and so has no event loop. */
export function blockForAddons(boards: Iterable<Int32Array>): void {
  const until = realNow() + ADDON_WAIT_MS
  for (const board of [...boards].filter(awaitsAddons))
    Atomics.wait(board, Slot.addonWork, AWAITED | UNDER_WAY, until - realNow())
}
