// Explains why a transaction waits, for `inspect` and the consoles.
import type { Scheduler, Task } from '@tpos/kernel'
import { formatSize, show } from '@tpos/protocol'
import { type Blocker, showId, splitId } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Transaction } from '../transaction/transaction.js'

/** Why a transaction waits. */
export interface Why {
  reason:
    | 'no-pass'
    | 'policy'
    | 'core'
    | 'seat'
    | 'unloadable'
    | 'load'
    | 'cpu'
    | 'paused'
    | 'limit'
    | 'reservation'
    | 'key'
    | 'members'
    | 'store'
  /** The same in a sentence. */
  text: string
  /** The transaction that it waits behind, or for. */
  behind?: number
  /** For `core`: how much more would have to be free. */
  shortBytes?: number
  /** For `core`: the processor whose tenure keeps it waiting, whatever its bypass count, and for how much longer. */
  tenure?: { processor: string; leftMs: number }
  /** For `reservation`: the record or, with `isPrefix`, the start of the keys. */
  record?: { table: string; key: string; isPrefix: boolean }
}

const nameOf = ({ root, name }: Transaction): string => `${name} #${root.task.id}`

export interface WhyWaitsNeeds {
  readonly clock: Pick<Clock, 'read'>
  readonly scheduler: Pick<Scheduler<Transaction>, 'insight' | 'core'>
  readonly commitment: { readonly isCongested: boolean }
  readonly reserving: { blockerOf(transaction: Transaction): Blocker<Transaction> | undefined }
  readonly limitGate: { whyWaits(transaction: Transaction): string | undefined }
  readonly keys: { holderOf(transaction: Transaction): Transaction | undefined }
}

/** Gives nothing for a transaction that a copy has in hand. */
export function whyWaits(needs: WhyWaitsNeeds, transaction: Transaction): Why | undefined {
  const { task } = transaction
  if (task.state === 'dispatched') return undefined
  return task.state === 'suspended' ? whySuspended(needs, transaction) : whyQueued(needs, task)
}

function whyQueued({ scheduler, commitment, clock }: WhyWaitsNeeds, task: Task<Transaction>): Why {
  const { obstacle: reason, behind } = scheduler.insight.explain(task)
  const { name, size, maxCopies, copyLimit } = task.processor
  const processor = show(name)
  if (behind) {
    const how = reason === 'no-pass' ? 'may not be passed again' : 'the policy does not let it pass'
    const text = `It is behind ${nameOf(behind.data)}, which waits for ${formatSize(behind.size)} of memory (core) and ${how}.`
    return { reason, text, behind: behind.data.root.task.id }
  }
  if (commitment.isCongested)
    return { reason: 'store', text: 'No transaction starts until the store has caught up with the commits.' }
  if (reason === 'core') {
    const shortBytes = Math.max(0, size - scheduler.core.size + scheduler.core.used)
    const text = `A new copy (worker thread or process) of ${processor} needs ${formatSize(size)} of memory, which is ${formatSize(shortBytes)} more than is free in the executive's \`core\`.`
    const now = clock.read()
    const held = scheduler.insight.tenureAgainst(task, now)
    if (!held) return { reason, text, shortBytes }
    const tenure = { processor: held.processor.name, leftMs: Math.ceil(held.until - now) }
    const effect = held.isPassing
      ? 'its calls overtake without using up the bypass count'
      : 'its idle copy is not stopped to make room'
    const more = `${show(tenure.processor)} has tenure for ${tenure.leftMs} ms more, as it was loaded lately. In that time ${effect}.`
    return { reason, text: `${text} ${more}`, shortBytes, tenure }
  }
  const limit =
    copyLimit < maxCopies ? "the executive's `core` has no memory for another" : 'the processor has its `maxCopies`'
  const texts: Partial<Record<typeof reason, string>> = {
    seat: `Every copy (worker thread or process) of ${processor} is running as many transactions as it may, and ${limit}.`,
    unloadable: `${processor} did not load, and will be tried again.`,
    load: `A copy (worker thread or process) of ${processor} is loading.`,
  }
  return {
    reason,
    text: texts[reason] ?? 'It waits for a CPU, or for a copy (worker thread or process) that is using one.',
  }
}

function whySuspended({ reserving, keys, limitGate }: WhyWaitsNeeds, transaction: Transaction): Why {
  if (transaction.task.keyword.held?.has(transaction.task))
    return { reason: 'paused', text: `${transaction.name} is paused.` }
  const limited = transaction.phase === 'awaiting limit' ? limitGate.whyWaits(transaction) : undefined
  if (limited) return { reason: 'limit', text: limited }
  const blocked = reserving.blockerOf(transaction)
  if (blocked) {
    const { place, owner, isHeld } = blocked
    const [table, key] = splitId(place.name)
    const what = place.isPrefix ? `the keys of table ${show(table)} that start with ${show(key)}` : showId(place.name)
    return {
      reason: 'reservation',
      text: `It waits to reserve ${what}${owner ? `, which ${nameOf(owner)} ${isHeld ? 'holds' : 'waits for too'}` : ''}.`,
      ...(owner && { behind: owner.task.id }),
      record: { table, key, isPrefix: place.isPrefix },
    }
  }
  if (transaction.phase === 'awaiting members')
    return { reason: 'members', text: 'It has returned, and waits for the handlers that it spawned.' }
  const holder = transaction.phase === 'awaiting key' ? keys.holderOf(transaction) : undefined
  if (holder) return { reason: 'key', text: `${nameOf(holder)} is running with the same key.`, behind: holder.task.id }
  return { reason: 'store', text: 'It waits for the store, or for a later step that is stored there.' }
}
