import type { TposError } from '@tpos/protocol'
import { jobCancelled } from '@tpos/queue'
import type { Batcher, Commit, SqlSession, Verdict } from '@tpos/store'
import type { Terminator } from '../transaction/terminator.js'
import type { Transaction } from '../transaction/transaction.js'
import type { JobTransaction } from './job-transaction.js'

export interface StartMarksNeeds {
  readonly commits: Pick<Batcher<Commit, Verdict>, 'get'>
  readonly terminator: Pick<Terminator, 'abort'>
}

/** Stores that a handler of a job is about to start, if it has `rerun: false` or the job could still be debounced. */
export class StartMarks {
  constructor(private readonly needs: StartMarksNeeds) {}

  /** If the unit has `sql` under way, the mark goes through that session. If the mark fails, the job is stopped. */
  async mark(transaction: Transaction, sql?: SqlSession): Promise<void> {
    const root = transaction.root as JobTransaction
    const { id, lease } = root.job
    const wasMarked = root.isMarked
    const change = async (to: 'settled' | 'started'): Promise<boolean> =>
      (await this.needs.commits.get({ change: { id, lease, to } })) === 'committed'
    try {
      if (root.mayBeDebounced) {
        if (!(await change('settled'))) throw jobCancelled(root.name)
        root.mayBeDebounced = false
      }
      if (transaction.isOnce && !root.hasEnded) {
        root.isMarked = true
        if (!(await (sql ? sql.markStart(root.job) : change('started')))) throw jobCancelled(root.name)
      }
      transaction.permit?.started()
    } catch (error) {
      root.isMarked = wasMarked
      this.needs.terminator.abort(root, error as TposError)
    }
  }
}
