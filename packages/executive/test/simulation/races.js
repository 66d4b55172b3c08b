// Races that the executive guards against.
// `run.js races` takes each guard out of a bundle, to show that the simulation would notice.

export const RACES = [
  {
    // A copy is lost before the host has seen a handler start, so the host takes the handler for one that never ran.
    name: 'unseen-start',
    guard: 'this.noticeStarts()\n    this.batch = undefined\n    for',
    without: 'this.batch = undefined\n    for',
  },
  {
    // The store answers the check of a unit's reads after a cancellation has ended the transaction.
    name: 'late-check',
    guard: 'chain.isCurrent && (holds ?',
    without: '(holds ?',
  },
  {
    // A commit falls between a parent's read and its member's, and the unit still passes for a snapshot.
    name: 'torn-snapshot',
    guard: 'if (hasRead) this.isSnapshot = false',
    without: '',
  },
  {
    // A signal aborts while the first step of a sequence commits, and is forgotten.
    name: 'lost-cancellation',
    guard: 'if (interruption) this.interrupt(transaction, interruption)',
    without: 'if (interruption) {}',
  },
  {
    // A run reports its progress while a commit that it has read ahead of is still being synced.
    name: 'early-progress',
    guard: 'if (!hasReadAhead && !findChain(root)?.sources) return true',
    without: 'return true',
  },
  {
    // The store is closed while the end of a job is still on its way there.
    name: 'hasty-close',
    guard: 'await needs.claimedJobs.outstanding.finished()',
    without: '',
  },
  {
    // A call starts, and is not counted against its rate.
    name: 'uncounted-start',
    guard: 'bucket.started(transaction, now)',
    without: 'bucket.unstarted.delete(transaction)',
  },
  {
    // A job is retried, and does not ask the store what its effects gave.
    name: 'forgotten-effect',
    guard: 'if (root.job?.wasClaimed) {',
    without: 'if (false) {',
  },
  {
    // While a job waits for its retry, a later one of its group is claimed.
    name: 'lost-place',
    guard: 'keepsEarlierPlace: `SELECT seq, id FROM jobs INDEXED BY jobs_keeping_place WHERE',
    without: 'keepsEarlierPlace: `SELECT seq, id FROM jobs INDEXED BY jobs_keeping_place WHERE tries < 0 AND',
  },
]
