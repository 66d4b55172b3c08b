import { type Commit, SealedUnit, Unit, type Verdict } from '@tpos/store'
import { vi } from 'vitest'
import type { Transaction } from '../src/transaction/transaction.js'
import { chainOf } from '../src/units/chain.js'
import { buildUnits } from '../src/units/room.js'
import { Requests } from './requests.js'
import { createRig, type RigOptions } from './rig.js'

type Records = Record<string, string>

export const idOf = (key: string): string => `stock\0${key}`

/** A unit that has read and written these records of one table. */
export function unitOf(reads: Records, writes: Records): SealedUnit {
  const unit = new Unit(Infinity)
  for (const [key, value] of Object.entries(reads)) unit.gotten(idOf(key), value, undefined, undefined)
  for (const [key, value] of Object.entries(writes)) unit.put(idOf(key), value)
  return new SealedUnit(unit.seal())
}

/** The whole units room. The test plays the handlers and gives the store's verdicts. */
export function createUnitsRig(options?: RigOptions) {
  const rig = createRig(options)
  const commits = new Requests<Commit, Verdict>()
  const store = { check: vi.fn() }
  const room = buildUnits({
    ...rig,
    store,
    commits,
    doubts: { errorFor: (error) => error },
    observer: { ...rig.observer, committing() {}, committed() {} },
  })
  rig.units.halt = (transaction, reason) => room.chains.halt(transaction, reason)
  rig.units.hasReservation = (root) => room.contests.reservationOf(root) !== undefined
  rig.units.release = (root) => room.reserving.release(root)

  /** Starts what can start, and gives a transaction's attempt these records. */
  function use(transaction: Transaction, reads: Records, writes: Records): void {
    rig.startAll((each) => room.starts.allow(each))
    chainOf(transaction).adopt(unitOf(reads, writes))
  }

  /** Plays a handler that reads, writes and returns `'done'`. */
  function run(transaction: Transaction, reads: Records = { a: '1' }, writes: Records = { a: '2' }): void {
    use(transaction, reads, writes)
    room.unitEnds.returned(transaction, 0, '"done"', undefined)
  }

  return { ...rig, ...room, store, commits, use, run }
}
