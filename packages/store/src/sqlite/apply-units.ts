import { TposError } from '@tpos/protocol'
import { unseal } from '../sealed-unit.js'
import type { Commit, Verdict } from '../store.js'
import type { Tables } from './tables.js'

type Parts = Pick<Tables, 'records' | 'jobs' | 'plain' | 'dialogs' | 'notes'>

/** Judges units in order, and makes the changes of those that commit. */
export function applyUnits(parts: Parts, units: readonly Commit[], now: number): Verdict[] {
  try {
    const verdicts = units.map((unit) => apply(parts, unseal(unit), now))
    parts.plain.write()
    return verdicts
  } finally {
    parts.plain.drop()
  }
}

/** Everything that can refuse a unit comes before its first write, so none needs a savepoint. */
function apply({ records, jobs, plain, dialogs, notes }: Parts, unit: Commit, now: number): Verdict {
  const { begins, change, dialog, letters } = unit
  const own = change && jobs.leased(change)
  if (change && (!own || plain.hasEnded(change.id))) return 'superseded'
  const isPlain = plain.takes(unit, Boolean(own?.isJoined))
  if (!isPlain) plain.write()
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
    for (const job of fresh) (isPlain ? plain : jobs).insert(job, now)
  } catch (error) {
    if (error instanceof TposError) return { code: error.code, message: error.message }
    throw error
  }
  if (begins) jobs.beginJoin(begins, now)
  if (own && isPlain && change?.to === 'done') plain.end(own.seq, change, now)
  else if (change && own) jobs.change(own, change, now)
  if (unit.forgets) jobs.forget(...unit.forgets)
  if (unit.notes) for (const note of unit.notes) notes.write(note)
  if (dialog) dialogs.change(dialog, now)
  if (letters) for (const letter of letters) dialogs.post(letter, now)
  if (unit.acknowledges) dialogs.acknowledge(unit.acknowledges.mailbox, unit.acknowledges.seq)
  return 'committed'
}
