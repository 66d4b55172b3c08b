import { Mode } from '@tpos/link'
import { TposError } from '@tpos/protocol'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import { type Chain, findChain } from './chain.js'
import type { Contests } from './contests.js'
import type { Reserving } from './reserving.js'

/** A unit holds a reservation from the loss `HOLD_AFTER` on, and whole tables from the loss `WIDEN_AFTER` on. */
const HOLD_AFTER = 2
const WIDEN_AFTER = 5
/**
 * A unit that takes turns tries so many more turns before it reserves. Each reservation makes other turns lose,
 * so with a low limit reservations are made faster than they end, and the keyword stays slow.
 */
const MAX_LOST_TURNS = 16
/** Only a writer outside this executive can make a unit lose this often. */
const MAX_CONFLICTS = 50

/** `pipeline`: this executive saw the loss coming, from its own commits. */
export type LostTo = 'store' | 'pipeline'

export interface ConflictsNeeds {
  readonly terminator: Pick<Terminator, 'abort' | 'abortIfInterrupted' | 'fail' | 'rewind'>
  readonly contests: Contests
  readonly reserving: Pick<Reserving, 'reserve' | 'resume' | 'release' | 'grant' | 'learn'>
  /** Stops every handler of a root's chain. */
  readonly halt: (root: Transaction, reason: TposError) => void
}

/**
 * Decides what becomes of a unit whose reads are no longer so. The unit runs again. If it had to queue or has lost
 * before, the rerun holds a reservation. A unit that must not start twice fails with `CONFLICT`.
 */
export class Conflicts {
  count = 0
  /** Reruns that kept a reservation. */
  holds = 0

  constructor(private readonly needs: ConflictsNeeds) {}

  /** Whether the root would run again after a loss now. */
  mayLose(root: Transaction): boolean {
    return !root.whyOnce && (this.needs.contests.find(root)?.conflicts ?? 0) < MAX_CONFLICTS - 1
  }

  lose(chain: Chain, lostTo: LostTo): void {
    const { root, records } = chain
    const { contests, terminator, reserving } = this.needs
    const contest = contests.of(root)
    this.count++
    if (records.hasWritten) this.observe(chain, true)
    const { takesTurns } = contests.contentionOf(root)
    if (takesTurns && chain.isQuick && !root.whyOnce && contest.lostTurns++ < MAX_LOST_TURNS)
      this.runAgain(chain, false)
    else {
      contest.usesSql ||= chain.sql !== undefined
      if (lostTo === 'store') contest.refusals++
      const why =
        root.whyOnce ?? (++contest.conflicts >= MAX_CONFLICTS ? `that has happened ${MAX_CONFLICTS} times` : '')
      const text = `${root.name} read ${chain.sql ? 'rows or records' : 'records'} that changed before it could commit, and is not run again, as ${why}.`
      if (why) terminator.fail(root, new TposError('CONFLICT', text))
      else this.runAgain(chain, lostTo === 'pipeline' || contest.isHolder || contest.conflicts >= HOLD_AFTER)
    }
    reserving.grant()
  }

  /** The store's check has found a unit stale, so what this executive remembers of its records may be wrong too. */
  refuted(chain: Chain): void {
    this.needs.reserving.learn(chain.records, false)
    this.lose(chain, 'store')
  }

  /** The database has rolled back a unit's SQL while its handlers were still running. */
  collided(chain: Chain): void {
    const { root } = chain
    this.needs.halt(root, new TposError('CONFLICT', `${root.name} collided with another transaction.`))
    this.lose(chain, 'store')
  }

  /**
   * Whether a run may show what it has seen, to a caller, a database or a member that runs once. A run that has read
   * ahead may not, and starts again on durable values. Its keyword reads only durable values from now on.
   */
  mayShow({ root }: Transaction, hasReadAhead = false): boolean {
    const { contests, terminator, reserving, halt } = this.needs
    const contention = contests.contentionOf(root)
    contention.needsDurable = true
    contention.takesTurns = root.keyword.scheduled.isSerial = false
    root.mode &= ~Mode.readsAhead
    if (!hasReadAhead && !findChain(root)?.sources) return true
    const error = new TposError('CONFLICT', `${root.name} read records that were not durable yet.`)
    this.count++
    if (root.whyOnce) {
      terminator.abort(root, error)
      return false
    }
    halt(root, error)
    terminator.rewind(root, 'awaiting records')
    reserving.resume(root)
    return false
  }

  /** Teaches a keyword how one of its runs has fared. */
  observe({ root, records, isQuick }: Chain, clashed: boolean): void {
    const { scheduled, rerun } = root.keyword
    const contention = this.needs.contests.contentionOf(root)
    contention.observe(root, records, clashed, isQuick, rerun)
    scheduled.isSerial = contention.takesTurns
  }

  /** `holds`: the next attempt runs with a reservation on the records of this attempt. */
  runAgain({ root, records }: Chain, holds: boolean): void {
    const { contests, terminator, reserving } = this.needs
    if (terminator.abortIfInterrupted(root)) return
    const contest = contests.of(root)
    terminator.rewind(root, 'awaiting records')
    contest.isHolder = holds
    if (!holds) {
      reserving.release(root)
      reserving.resume(root)
      return
    }
    this.holds++
    const footprint = records.footprint(true)
    if (contest.conflicts >= WIDEN_AFTER) footprint.widen()
    if (reserving.reserve(root, footprint)) reserving.resume(root)
  }
}
