import type { Batch, Link, LinkListener, Order } from '@tpos/link'
import { STRIDE } from '@tpos/link'
import { SimulatedCopy, type Versions, type Wire } from './simulated-copy.js'
import type { VirtualThread } from './virtual-thread.js'
import type { World } from './world.js'

type Message = (listener: LinkListener) => void

/**
 * The link to a simulated copy. With a thread, claims are shared at once and can be recalled, and what has been sent can be
 * polled for. With a process, all that the host knows has come by message. Either may run on for a moment after its kill.
 */
export class SimulatedLink implements Link, Wire {
  readonly board = new Int32Array(16)
  readonly gone: Promise<void>
  readonly copy: SimulatedCopy
  private readonly thread: VirtualThread
  private readonly toCopy: (event: () => void) => void
  private readonly toHost: (event: () => void) => void
  private readonly messages: Message[] = []
  private delivered = 0
  private offered = 0
  private taken = 0
  private markGone!: () => void

  constructor(
    private readonly world: World,
    private readonly host: VirtualThread,
    private readonly listener: LinkListener,
    readonly name: string,
    private readonly isProcess: boolean,
    versions: Versions,
  ) {
    const latencyMs = (): number => world.dice.around(world.scenario.messageMs)
    this.thread = host.child()
    this.toCopy = this.thread.pipe(latencyMs)
    this.toHost = host.pipe(latencyMs)
    this.copy = new SimulatedCopy(world, this.thread, this, versions)
    this.gone = new Promise((resolve) => {
      this.markGone = resolve
    })
  }

  get isAlive(): boolean {
    return this.thread.isAlive
  }

  send(order: Order): void {
    this.world.journal.note(`to ${this.name}: ${Array.isArray(order) ? 'dispatch' : order.type}`, order)
    this.toCopy(() => this.copy.obey(order))
  }

  dispatch(batch: Batch): void {
    this.offered = batch.length / STRIDE
    this.taken = 0
    this.send(batch)
  }

  claimed(): number {
    return this.taken
  }

  recall(keep: number): number {
    if (!this.isProcess) this.offered = Math.max(this.taken, keep)
    return this.offered
  }

  poll(): void {
    if (!this.isProcess) this.deliver(this.messages.length)
  }

  measure(): void {}

  async kill(): Promise<void> {
    this.world.journal.note(`${this.name} is killed`)
    this.recall(0)
    this.host.schedule(this.world.dice.around(this.world.scenario.messageMs), () => this.exit())
    if (this.isProcess) {
      await this.gone
      this.offered = this.taken
    } else {
      await undefined
      this.poll()
    }
  }

  claim(): boolean {
    if (!this.isAlive) return false
    if (this.isProcess) this.post('claimed', () => this.taken++)
    else if (this.taken < this.offered) this.taken++
    else return false
    return true
  }

  post(what: string, message: Message, details?: unknown): void {
    this.write(what, message, details)
    if (!this.isProcess) this.announce()
  }

  write(what: string, message: Message, details?: unknown): void {
    if (!this.isAlive) return
    this.world.journal.note(`from ${this.name}: ${what}`, details)
    this.messages.push(message)
    if (this.isProcess) this.announce()
  }

  announce(): void {
    if (!this.isAlive) return
    const { length } = this.messages
    this.toHost(() => this.deliver(length))
  }

  exit(): void {
    if (!this.isAlive) return
    this.thread.stop()
    this.toHost(() => {
      this.deliver(this.messages.length)
      this.listener.exited('it exited')
      this.markGone()
    })
  }

  private deliver(count: number): void {
    this.listener.opening()
    while (this.delivered < count) this.messages[this.delivered++]?.(this.listener)
    this.listener.delivered()
  }
}
