import { createHook, executionAsyncResource } from 'node:async_hooks'
import { performance } from 'node:perf_hooks'
import { AddonWork, Slot } from '@tpos/link'
import { NO_PROMISE, type Run } from './run.js'

const OWNER = Symbol('tpos.run')

type Owned = { [OWNER]?: Run | undefined }

/**
 * Knows which run has the thread, across awaits, timers and I/O callbacks, and shows that run on the board.
 * That is how an endless loop or an uncaught error is pinned on one transaction among many, and why
 * AsyncLocalStorage would not do: the host must be able to tell while this thread is blocked.
 */
export class Holder {
  current: Run | undefined
  /** The async id of the promise or other resource that was made last. */
  latestId = NO_PROMISE
  readonly addonWork: AddonWork
  private readonly outer: (Run | undefined)[] = []
  private since = 0

  constructor(private readonly board: Int32Array) {
    this.addonWork = new AddonWork(board)
  }

  follow(): void {
    createHook({
      init: (id, type, trigger, resource: Owned) => {
        const run = this.current
        resource[OWNER] = run
        this.latestId = id
        if (type !== 'PROMISE') this.addonWork.created(id, type, resource)
        // To await a promise makes another promise, which names the first as its trigger.
        if (run?.unawaitedId === trigger) run.unawaitedId = NO_PROMISE
      },
      before: () => this.enter(this.ownerOf(executionAsyncResource())),
      after: (id) => {
        this.leave()
        this.addonWork.calledBack(id)
      },
    }).enable()
  }

  ownerOf(resource: object): Run | undefined {
    return (resource as Owned)[OWNER]
  }

  enter(run: Run | undefined): void {
    this.outer.push(this.current)
    this.switchTo(run)
    this.show(run)
    this.board[Slot.active] = 1
  }

  leave(): void {
    this.switchTo(this.outer.pop())
    // The last holder stays on show between callbacks, or a loop of promises would be seen only half the time.
    if (this.outer.length > 0) this.show(this.current)
    else this.board[Slot.active] = 0
  }

  cpuTime(run: Run): number {
    return run === this.current ? run.cpuMs + performance.now() - this.since : run.cpuMs
  }

  private switchTo(run: Run | undefined): void {
    if (run === this.current) return
    const now = performance.now()
    if (this.current) this.current.cpuMs += now - this.since
    this.current = run
    this.since = now
  }

  private show(run: Run | undefined): void {
    this.board[Slot.holder] = run ? (run.overstaying ? -run.number : run.number) : 0
  }
}
