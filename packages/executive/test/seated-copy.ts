import { createBoard, type Order, Slot, STRIDE } from '@tpos/link'
import { vi } from 'vitest'
import { Seating } from '../src/copies/seating.js'
import type { CallOptions } from '../src/transaction/call-options.js'
import { createRig, type RigOptions } from './rig.js'

/** A link whose copy does only what the test says. */
class ManualLink {
  readonly board = createBoard()
  readonly orders: Order[] = []
  private offered = 0
  private taken = 0

  send(order: Order): void {
    this.orders.push(order)
  }

  dispatch(batch: unknown[]): void {
    this.offered = batch.length / STRIDE
    this.taken = 0
  }

  claimed(): number {
    return this.taken
  }

  recall(keep: number): number {
    this.offered = Math.max(this.taken, keep)
    return this.offered
  }

  /** The copy takes the next member of its dispatch, unless the host has recalled that member. */
  claim(): boolean {
    if (this.taken >= this.offered) return false
    this.taken++
    return true
  }

  /** Shows on the board that a run has the thread. 0 is code outside any transaction. */
  hold(run: number): void {
    this.board[Slot.holder] = run
    this.board[Slot.active] = 1
  }
}

/** One copy that has been sent one dispatch, with a call for each of `calls`. Runs are numbered from 1. */
export function seatedCopy(calls: CallOptions[], options: RigOptions = {}) {
  const rig = createRig(options)
  // Only work that is known to be short shares a dispatch.
  rig.routes.known('WORK').scheduled.estimateMs = 0.001
  const transactions = calls.map((each) => rig.call(each, 'WORK', each.transfer?.[0]))
  const { copy, tasks } = rig.nextDispatch()
  const link = new ManualLink()
  const unitEnds = { returned: vi.fn(), threw: vi.fn() }
  const seating = new Seating(
    { ...rig, store: {}, isDebugging: false, starts: { allow: () => true }, unitEnds, observer: { dispatched() {} } },
    copy,
    link,
  )
  seating.dispatch(tasks)
  return { rig, link, seating, unitEnds, transactions, phases: () => transactions.map(({ phase }) => phase) }
}
