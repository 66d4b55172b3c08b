import type { Ids } from '@tpos/link'
import { type Encoded, toText } from '@tpos/protocol'
import { type Commit, ONLY_RUN_RANK } from '@tpos/store'
import { jobOfCall, jobOfRequest } from '../transaction/stored-job.js'
import type { Chain } from '../units/chain.js'

/** A unit whose handlers have all returned, as the store takes it. */
export function commitOf(chain: Chain, heldRank: number | undefined, ids: Pick<Ids, 'job'>): Commit {
  const { root, records, submits, next, dialog, letters } = chain
  const { job, keyed, options } = root
  const isRecorded = Boolean(job || keyed || options.numbered)
  const result = isRecorded ? toText(chain.result as Encoded) : ''
  const commit: { -readonly [K in keyof Commit]: Commit[K] } = {}
  // The commit gets only the properties that the unit needs, since each property is paid for on the way to the store's
  // thread.
  if (records.hasRead || records.hasWritten) commit.sealed = records.text
  const joins = next?.isJoin ? (submits ?? []).map(({ id }) => id) : undefined
  if (job)
    commit.change = {
      id: job.id,
      lease: job.lease,
      ...(next ? { to: 'next', step: next.step, delayMs: next.delayMs, joins } : { to: 'done', outcome: result }),
    }
  else if (isRecorded || next) commit.begins = jobOfCall(root, next, joins, result, ids)
  if (options.numbered?.forgets) commit.forgets = options.numbered.forgets
  if (submits) commit.submits = submits
  if (commit.begins?.key !== undefined && options.numbered)
    commit.submits = [...(submits ?? []), jobOfRequest(options.numbered, commit.begins, commit.begins.result)]
  if (dialog && !options.dialog?.isAbandoned) commit.dialog = dialog
  if (letters) commit.letters = letters
  const rank = chain.sql && root.whyOnce ? ONLY_RUN_RANK : heldRank
  if (rank !== undefined) commit.rank = rank
  return commit
}
