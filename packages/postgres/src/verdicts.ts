// Turns the reasons that the SQL function `judge` gives into a verdict for each unit.
import { TposError } from '@tpos/protocol'
import {
  addTo,
  type Commit,
  keyReused,
  mailboxFull,
  notACounter,
  promptGone,
  recordId,
  type Verdict,
} from '@tpos/store'

/** Why one unit cannot commit, as `judge` reports. */
export type Reason = [unit: number, why: string, detail?: unknown]

export function verdictsOf(units: readonly Commit[], reasons: readonly Reason[]): Verdict[] {
  const verdicts: Verdict[] = units.map(() => 'committed')
  for (const [u, why, detail] of reasons) {
    if (verdicts[u] !== 'committed') continue
    if (why === 'conflict' || why === 'superseded' || why === 'reserved') verdicts[u] = why
    else {
      const { code, message } = refusal(units[u] as Commit, why, detail)
      verdicts[u] = { code, message }
    }
  }
  return verdicts
}

function refusal({ submits, letters }: Commit, why: string, detail: unknown): TposError {
  if (why === 'answered') return promptGone()
  if (why === 'forgotten') return new TposError('CANCELLED', 'another node has answered this request meanwhile.')
  if (why === 'full')
    return mailboxFull(
      detail as string,
      letters?.find(({ mailbox }) => mailbox === detail)?.bounds?.maxWaiting as number,
    )
  if (why === 'reused') {
    const job = submits?.find(({ id }) => id === detail)
    return keyReused(job?.keyword as string, job?.key as string)
  }
  const [table, key, value, step] = detail as [string, string, string, number]
  const id = recordId(table, key)
  try {
    addTo(id, value, step)
  } catch (error) {
    return error as TposError
  }
  return notACounter(id)
}
