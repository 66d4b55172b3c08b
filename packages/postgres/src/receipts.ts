// Gives each write a receipt: a name under which the server records the write's result, so that a node can find out
// whether a write committed after its connection was lost.
import type { TposError } from '@tpos/protocol'
import { nameOf, newEpoch, type Receipt } from '@tpos/store'

export { nameOf, type Receipt, readReceipt } from '@tpos/store'

/** A write has this many serials, one for each try. */
export const TRIES = 4

/**
 * A receipt is an epoch and a serial. An epoch has one write under way at a time, and is abandoned if a write's outcome
 * is unknown. Otherwise the epoch is used again, so that the table of receipts stays as small as the number of writes
 * at once.
 */
export class Receipts {
  private readonly free: Receipt[] = []

  take(): Receipt {
    return this.free.pop() ?? { epoch: newEpoch(), serial: TRIES }
  }

  giveBack({ epoch, serial }: Receipt): void {
    this.free.push({ epoch, serial: serial + TRIES })
  }

  /** Runs a write under a receipt. If the write is in doubt, its error names the receipt. */
  async use<T>(write: (receipt: Receipt) => Promise<T>, receipt = this.take()): Promise<T> {
    try {
      const result = await write(receipt)
      this.giveBack(receipt)
      return result
    } catch (error) {
      throw (error as TposError).code === 'IN_DOUBT'
        ? Object.assign(error as TposError, { id: nameOf(receipt) })
        : error
    }
  }
}
