import { TposError } from '@tpos/protocol'
import type { Commit, Verdict } from '../store.js'
import type { Tables } from './tables.js'

/** Judges a unit and makes its changes. Everything that can refuse it comes before its first write, so it needs no savepoint. */
export function applyUnit(
  { records, jobs, dialogs, notes }: Pick<Tables, 'records' | 'jobs' | 'dialogs' | 'notes'>,
  unit: Commit,
  now: number,
): Verdict {
  const { begins, change, dialog, letters } = unit
  const own = change && jobs.leased(change)
  if (change && !own) return 'superseded'
  const repeat = begins?.fingerprint === undefined ? undefined : jobs.find(begins.id, now)
  if (begins && repeat && !jobs.maySupplant(begins, repeat)) return 'superseded'
  if (!records.holds(unit)) return 'conflict'
  try {
    const writes = unit.writes && records.resolve(unit.writes)
    const fresh = jobs.unseen([...(begins ? [begins] : []), ...(unit.submits ?? [])], now)
    dialogs.check(dialog, letters, now)
    if (writes) records.write(writes)
    // The unit's own job has started, so none of its submits may debounce it.
    if (begins && repeat) jobs.supplant(begins, now)
    if (own && fresh.some(({ debounce }) => debounce !== undefined)) jobs.settle(own)
    for (const job of fresh) jobs.insert(job, now)
  } catch (error) {
    if (error instanceof TposError) return { code: error.code, message: error.message }
    throw error
  }
  if (begins) jobs.beginJoin(begins, now)
  if (change && own) jobs.change(own, change, now)
  if (unit.forgets) jobs.forget(...unit.forgets)
  if (unit.notes) for (const note of unit.notes) notes.write(note)
  if (dialog) dialogs.change(dialog, now)
  if (letters) for (const letter of letters) dialogs.post(letter, now)
  if (unit.acknowledges) dialogs.acknowledge(unit.acknowledges.mailbox, unit.acknowledges.seq)
  return 'committed'
}
