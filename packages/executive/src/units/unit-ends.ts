import type { Scheduler } from '@tpos/kernel'
import type { Ids } from '@tpos/link'
import { type Encoded, TposError } from '@tpos/protocol'
import type { Clock } from '../host/clock.js'
import { chainFailed, type Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import { type Chain, chainOf, findChain, Member } from './chain.js'
import type { Chains } from './chains.js'
import type { Commitment } from './commitment.js'
import { closeTurn } from './turn.js'
import type { Verdicts } from './verdicts.js'

export interface UnitEndsNeeds {
  readonly clock: Pick<Clock, 'now'>
  readonly ids: Pick<Ids, 'prompt'>
  /** How long a question to a terminal waits for its answer. */
  readonly promptExpiryMs: number
  readonly scheduler: Pick<Scheduler<Transaction>, 'suspend'>
  readonly terminator: Pick<Terminator, 'commit' | 'fail' | 'end'>
  readonly chains: Pick<Chains, 'returned' | 'halt'>
  readonly commitment: Pick<Commitment, 'offer' | 'check'>
  readonly verdicts: Pick<Verdicts, 'succeed'>
  readonly observer: { committing(root: Transaction, submits: readonly { keyword: string }[] | undefined): void }
}

/**
 * Hears that a handler has returned or thrown. Once a unit's last handler has ended, sends the unit on to be committed
 * or checked.
 */
export class UnitEnds {
  constructor(private readonly needs: UnitEndsNeeds) {}

  returned(transaction: Transaction, cpuMs: number, result: Encoded, messages: Encoded[] | undefined): void {
    const { needs } = this
    if (!transaction.chain && !transaction.keyed && !transaction.job && !transaction.options.dialog) {
      if (messages) {
        // A listener may cancel its own call, which by then has committed.
        transaction.moveTo('committed')
        transaction.deliver(messages)
      }
      needs.terminator.commit(transaction, result, cpuMs)
      return
    }
    const chain = chainOf(transaction)
    try {
      if (messages) chain.send(messages)
    } catch (error) {
      this.threw(transaction, error, cpuMs)
      return
    }
    if (transaction instanceof Member) needs.chains.returned(transaction, cpuMs, result)
    else {
      chain.result = result
      if (chain.members?.size) transaction.moveTo('awaiting members')
      needs.scheduler.suspend(transaction.task, needs.clock.now, cpuMs)
    }
    if (chain.result !== undefined && !chain.members?.size) this.conclude(chain)
  }

  /** An error that came of stale reads is a conflict, and nobody hears of the error. */
  threw(transaction: Transaction, error: unknown, cpuMs?: number): void {
    const { root } = transaction
    const { terminator, chains, commitment } = this.needs
    const chain = findChain(transaction)
    const fail = (failed: Transaction, shown: unknown): void => {
      root.hasThrown = true
      terminator.fail(failed, shown, cpuMs)
    }
    if (!chain || !(chain.sql || chain.records.hasRead)) {
      fail(transaction, error)
      return
    }
    chains.halt(transaction, chainFailed(transaction), cpuMs)
    commitment.check(chain, () => fail(root, transaction === root ? error : transaction.censor(error)))
  }

  /** A job's handler has returned `tx.postpone`. What it read need not be checked, since it runs again anyway. */
  postponed(root: Transaction, delayMs: number, cpuMs: number): void {
    const error = new TposError('POSTPONED', `${root.name} was postponed for ${delayMs} ms.`)
    root.postpone(delayMs)
    this.needs.terminator.end(root, error, error, cpuMs)
  }

  private conclude(chain: Chain): void {
    const { root } = chain
    const { clock, ids, promptExpiryMs, commitment, verdicts, observer } = this.needs
    if (root.options.dialog) chain.dialog = closeTurn(chain, root.options.dialog, promptExpiryMs, ids)
    if (chain.isDurable) {
      root.moveTo('awaiting commit')
      chain.concludedAt = clock.now
      observer.committing(root, chain.submits)
      root.concluding()
      commitment.offer(chain)
      return
    }
    const succeed = (): void => {
      root.moveTo('committed')
      verdicts.succeed(chain, undefined)
    }
    if (chain.records.isSnapshot) succeed()
    else commitment.check(chain, succeed)
  }
}
