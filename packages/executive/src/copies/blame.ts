import type { Scheduler } from '@tpos/kernel'
import { TposError } from '@tpos/protocol'
import { type Terminator, whyNotAgain } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import type { Fault } from './fault.js'

const ADVICE = {
  CRASHED: 'A handler must not end its thread, or leave an error unhandled.',
  OUT_OF_CORE: "Use less memory, or raise the processor's `core` (not the executive's).",
}

export interface BlameNeeds {
  readonly scheduler: Pick<Scheduler<Transaction>, 'isolate'>
  readonly terminator: Pick<Terminator, 'fail' | 'restart'>
}

/** A transaction that was in a copy when the copy was lost. */
interface Occupant {
  readonly run: number
  readonly transaction: Transaction
}

/**
 * Judges the transactions that a lost copy had been sent. The guilty transaction fails, others that had started begin
 * again if they may, and the rest are left for the scheduler to queue. Says whether any was found guilty.
 */
export function blame(occupants: readonly Occupant[], fault: Fault, { scheduler, terminator }: BlameNeeds): boolean {
  const { how, cause } = fault
  const guilty = findGuilty(occupants, fault)
  if (guilty) {
    const text = `${guilty.name} brought down its copy (the worker thread or process that ran it): ${how}. ${ADVICE[fault.code]}`
    terminator.fail(guilty, new TposError(fault.code, text, cause === undefined ? undefined : { cause }))
  }
  for (const { transaction } of occupants) {
    const { root } = transaction
    if (transaction.hasEnded || (transaction.phase !== 'running' && !transaction.isTransferred)) continue
    const why = whyNotAgain(root)
    // What another user's transaction threw is for the log, not for this caller.
    if (why) {
      const text = `${root.name} lost its copy (the worker thread or process that ran it) and is not run again, as ${why}. It may have partly run.`
      terminator.fail(root, new TposError('INTERRUPTED', text))
      continue
    }
    if (root.restarts > 0 || !(guilty || fault.certain)) scheduler.isolate(root.task)
    terminator.restart(root)
  }
  return guilty !== undefined
}

function findGuilty(occupants: readonly Occupant[], { culprit, certain }: Fault): Transaction | undefined {
  const started = occupants.filter(({ transaction }) => transaction.phase === 'running')
  const named = started.find(({ run }) => run === culprit)
  if (named || certain) return named?.transaction
  const last = started.at(-1)?.transaction
  if (!last || started.some(({ transaction }) => transaction.root !== last.root)) return undefined
  // With no name to go on, one transaction alone in its copy is guilty. If the name is
  // "nobody's code", the transaction must have been alone twice: it may have met a stray timer the first time.
  return culprit === undefined || (culprit === 0 && last.root.task.alone) ? last : undefined
}
