import { EventEmitter } from 'node:events'
import { GroupRunner } from '../../../store/src/sqlite/group-runner.js'
import type { Request } from '../../../store/src/sqlite/messages.js'
import type { StoreThread } from '../../../store/src/sqlite/thread.js'
import type { VirtualThread } from './virtual-thread.js'
import type { World } from './world.js'

export const RETENTION = { endedMs: 86_400_000, failedMs: 86_400_000 }

/**
 * Stands in for the store's worker, around the real engine. As there, what arrives during one sync makes the next group,
 * whose reads overtake its writes. A commit shows on the disk when its sync ends, and before the host has heard of it.
 */
export class SimulatedStoreThread extends EventEmitter implements StoreThread {
  private readonly thread: VirtualThread
  private readonly runner: GroupRunner
  private readonly toStore: (event: () => void) => void
  private readonly toHost: (event: () => void) => void
  private inbox: Request[] = []
  private isWorking = false

  constructor(
    private readonly world: World,
    host: VirtualThread,
  ) {
    super()
    const { dice, scenario, disk } = world
    const latencyMs = (): number => dice.around(scenario.messageMs)
    const shared = scenario.sharesFile ? { path: 'simulated', inode: 0 } : undefined
    this.thread = host.child()
    this.toStore = this.thread.pipe(latencyMs)
    this.toHost = host.pipe(latencyMs)
    this.runner = new GroupRunner({
      path: 'simulated',
      retention: RETENTION,
      openFile: () => ({ db: disk, shared, checkInPlace() {}, trimLog() {}, close() {} }),
      date: () => host.date(),
      post: (message) => this.thread.isAlive && this.toHost(() => this.emit('message', message)),
    })
  }

  postMessage(request: Request): void {
    this.toStore(() => {
      this.inbox.push(request)
      if (!this.isWorking) this.work()
    })
  }

  ref(): void {}
  unref(): void {}

  private readonly work = (): void => {
    const { dice, scenario } = this.world
    const requests = this.inbox
    const reads = requests.filter((request) => request && !request[3])
    const rest = requests.filter((request) => !reads.includes(request))
    this.inbox = []
    this.isWorking = rest.length > 0
    this.run(reads)
    if (this.isWorking) this.thread.schedule(dice.around(scenario.syncMs), () => this.endSync(rest))
  }

  private endSync(requests: Request[]): void {
    const { dice, scenario, journal, isCalm } = this.world
    const dies = scenario.has.storeDeaths && !isCalm && dice.chance(0.04)
    if (dies) {
      journal.note("the store's thread dies")
      this.thread.stop()
    }
    // A thread that dies may have committed, and its host cannot tell.
    if (!dies || dice.chance(0.5)) this.run(requests)
    if (dies || requests.includes(null)) {
      this.thread.stop()
      this.toHost(() => this.emit('exit'))
    } else this.work()
  }

  private run(requests: Request[]): void {
    for (const request of requests) this.world.journal.note(`store ${request?.[1] ?? 'close'}`, request?.[2])
    this.runner.run(requests)
  }
}
