import { TposError } from '@tpos/protocol'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import type { LimitGate } from './limit-gate.js'

/**
 * Ends one lockup of chains that wait for each other's limits, if there is one. A root keeps its place until its
 * members have ended, so a member is stuck if only roots with stuck members have the places that it waits for.
 */
export function endLimitLockup(
  gate: Pick<LimitGate, 'members' | 'bucketOf'>,
  terminator: Pick<Terminator, 'abort'>,
): void {
  if (gate.members.size < 2) return
  let stuck = [...gate.members]
  for (let count = Infinity; stuck.length < count; ) {
    const roots = new Set(stuck.map(({ root }) => root))
    count = stuck.length
    stuck = stuck.filter((member) => {
      const bucket = gate.bucketOf(member)
      const isKeptFrom = ([holder, borrower]: Transaction[]): boolean =>
        !borrower && holder !== member.root && roots.has(holder as Transaction)
      return bucket && !bucket.hasPlace && [...bucket.places].every(isKeptFrom)
    })
  }
  const holders = stuck.flatMap((member) => [...(gate.bucketOf(member)?.places ?? [])].flat())
  const [youngest] = holders.sort((a, b) => b.task.id - a.task.id)
  if (!youngest) return
  const text = `${youngest.name} was aborted to end a lockup (a deadlock): several transactions had each spawned a keyword whose \`limit\` another of them had used up. Give those keywords one limit, or use \`tx.submit\`.`
  terminator.abort(youngest, new TposError('LOCKUP', text))
}
