import { type Encoded, TposError, unpackError } from '@tpos/protocol'
import { jobCancelled } from '@tpos/queue'
import { isStoreTrouble, type Lane, type NewJob, type Verdict } from '@tpos/store'
import type { Clock } from '../host/clock.js'
import type { Loop } from '../host/loop.js'
import type { Terminator } from '../transaction/terminator.js'
import type { NextStep, Transaction } from '../transaction/transaction.js'
import type { Chain } from './chain.js'
import type { Conflicts, LostTo } from './conflicts.js'
import type { Contests } from './contests.js'
import type { Reserving } from './reserving.js'

/** A commit that another unit's hold has turned away is offered again, after a pause that grows to this length. */
const MAX_DEFERRAL_MS = 50

export interface VerdictsNeeds {
  readonly clock: Pick<Clock, 'now' | 'time'>
  readonly loop: Pick<Loop, 'wake'>
  readonly terminator: Pick<Terminator, 'commit' | 'fail' | 'end' | 'abortIfInterrupted' | 'rewind'>
  readonly contests: Pick<Contests, 'of'>
  readonly reserving: Pick<Reserving, 'rank' | 'wait' | 'grant' | 'release'>
  readonly conflicts: Pick<Conflicts, 'lose' | 'runAgain'>
  /** Takes a unit to the store once more. */
  readonly offer: (chain: Chain) => void
  readonly keys: { lookAgain(root: Transaction): void; leave(root: Transaction): void }
  readonly claimer: { queued(lane: Lane, delayMs: number): void; submitted(job: NewJob): void; survey(): void }
  readonly resultWaiters: { awaitNextStep(root: Transaction, id: string, next: NextStep): void }
  readonly mailboxes: { arrived(name: string): void }
  /** Told when a terminal's conversation has changed in the store. */
  readonly turned: (terminal: string) => void
  readonly observer: { committed(root: Transaction, commitMs: number, unit: Chain, begun: string | undefined): void }
}

/** Acts on what the store has said of a unit. `begun` is the id of the job that the unit's commit would have made. */
export class Verdicts {
  constructor(private readonly needs: VerdictsNeeds) {}

  judge(chain: Chain, verdict: Verdict, begun: string | undefined, lostTo: LostTo): void {
    const { root, concludedAt = 0 } = chain
    const { clock, terminator, conflicts, observer } = this.needs
    if (verdict === 'committed') {
      observer.committed(root, clock.now - concludedAt, chain, begun)
      this.succeed(chain, begun)
    } else if (verdict === 'conflict') conflicts.lose(chain, lostTo)
    else if (verdict === 'reserved') this.defer(chain)
    else if (verdict === 'superseded') this.superseded(root, begun)
    else if ('thrown' in verdict) {
      const error = unpackError(verdict.thrown)
      root.hasThrown ||= !isStoreTrouble(error)
      terminator.fail(root, error)
    } else if (verdict.code === 'CONFLICT' && abandonDialog(chain)) this.defer(chain)
    else terminator.fail(root, new TposError(verdict.code, verdict.message))
  }

  /** Tells all who wait for what a committed unit has left. A call whose sequence goes on then waits for the next step. */
  succeed(chain: Chain, begun: string | undefined): void {
    const { root, result, messages, submits, next, letters, dialog } = chain
    const { terminator, claimer, resultWaiters, keys, mailboxes, turned, reserving } = this.needs
    for (const job of submits ?? []) claimer.submitted(job)
    // The jobs of a join may all have ended already.
    if (next?.isJoin) claimer.survey()
    if (next) claimer.queued(next.step, next.delayMs)
    for (const { mailbox } of letters ?? []) mailboxes.arrived(mailbox)
    if (dialog) turned(dialog.terminal)
    if (messages) root.deliver(messages)
    if (!next || root.job) {
      terminator.commit(root, result as Encoded)
      return
    }
    reserving.release(root)
    root.chain = undefined
    resultWaiters.awaitNextStep(root, begun as string, next)
    if (root.keyed) keys.leave(root)
  }

  /** A job has lost its lease, or a call's key or request number has been used meanwhile. */
  private superseded(root: Transaction, begun: string | undefined): void {
    const { terminator, reserving, keys } = this.needs
    if (root.job) {
      terminator.end(root, jobCancelled(root.name), undefined)
      return
    }
    reserving.release(root)
    terminator.rewind(root, 'awaiting key')
    root.keyed ??= { id: begun as string, fingerprint: '' }
    keys.lookAgain(root)
  }

  private defer(chain: Chain): void {
    const { root } = chain
    const { clock, loop, terminator, contests, reserving, conflicts, offer } = this.needs
    if (terminator.abortIfInterrupted(root)) return
    if (chain.sql && root.whyOnce) {
      const text = `${root.name} used a key that an open database transaction has submitted with \`client\`, and is not run again, as ${root.whyOnce}.`
      terminator.fail(root, new TposError('CONFLICT', text))
      return
    }
    root.moveTo('awaiting commit')
    reserving.rank(root)
    reserving.wait(root)
    clock.time.after(Math.min(2 ** contests.of(root).deferrals++, MAX_DEFERRAL_MS), () => {
      if (!chain.isCurrent) return
      loop.wake()
      // The unit's SQL has been taken back, through no fault of its own.
      if (chain.sql) conflicts.runAgain(chain, true)
      else offer(chain)
      reserving.grant()
    })
  }
}

/**
 * For a unit that the store has refused because its conversation has been replaced. Says whether the unit may be
 * offered again without its question. An answer may not, since it must take effect only with its prompt.
 */
function abandonDialog({ root, dialog: change, sql }: Chain): boolean {
  const { dialog } = root.options
  if (!dialog || change?.answers === undefined || dialog.answers !== undefined || dialog.isAbandoned) return false
  if (sql && root.whyOnce) return false
  dialog.isAbandoned = true
  return true
}
