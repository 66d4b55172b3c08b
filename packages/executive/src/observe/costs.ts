import type { Transaction } from '../transaction/transaction.js'

interface Cost {
  cpuMs: number
  /** For how long the root's own handler has had a seat, and its units have been committing. */
  busyMs: number
  /** When its unit committed. A call may wait on for later steps, which have events of their own. */
  committedAt: number | undefined
}

/** Adds up what each transaction has cost, over all its attempts and members, while anyone listens for its end. */
export class Costs {
  private readonly all = new WeakMap<Transaction, Cost>()

  ran(transaction: Transaction, runMs: number, cpuMs: number): void {
    const cost = this.of(transaction.root)
    cost.cpuMs += cpuMs
    if (transaction.root === transaction) cost.busyMs += runMs
  }

  committed(root: Transaction, commitMs: number, now: number): void {
    const cost = this.of(root)
    cost.busyMs += commitMs
    cost.committedAt = now
  }

  total(root: Transaction, now: number): { cpuMs: number; waitMs: number; attempts: number } {
    const { cpuMs, busyMs, committedAt = now } = this.of(root)
    const waitMs = Math.max(0, committedAt - root.task.arrivedAt - busyMs)
    return { cpuMs, waitMs, attempts: root.hasStarted ? root.attempt : root.attempt - 1 }
  }

  private of(root: Transaction): Cost {
    const cost = this.all.get(root) ?? { cpuMs: 0, busyMs: 0, committedAt: undefined }
    this.all.set(root, cost)
    return cost
  }
}
