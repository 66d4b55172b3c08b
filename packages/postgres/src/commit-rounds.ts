// Builds the argument of the SQL function `commit_rounds`. That function takes a group of units as rounds, and a round
// is a set of units of which none depends on another. So the server judges a whole round with one statement for each
// kind of check, and applies the round with one statement for each table. A group is a single round, unless units have
// read ahead of each other on a hot record.
import { MiB } from '@tpos/protocol'
import {
  ABSENT,
  type Commit,
  type Evidence,
  isInRange,
  type JobChange,
  type NewJob,
  PROGRESS,
  splitId,
} from '@tpos/store'

type List =
  | 'reads'
  | 'scans'
  | 'puts'
  | 'deletes'
  | 'adds'
  | 'jobs'
  | 'named'
  | 'changes'
  | 'settles'
  | 'joins'
  | 'notes'
  | 'forgets'
  | 'dialogs'
  | 'letters'
  | 'bounds'
  | 'acks'
type Kind = 'put' | 'delete' | 'add'

/**
 * A round's rows, by kind. Each row has `u`, its unit's place in the group. `span` bounds what the adds of several
 * units can do to a counter.
 */
export type Round = { [name in List]?: object[] } & { span?: number }

/** The node that commits, and the name of its receipt. */
export interface Owner {
  readonly node: string
  readonly claim: string
}

export interface Group {
  readonly rounds: Round[]
  /** How many of the given units the group holds. The rest did not fit. */
  readonly count: number
  /** The group reads or writes what only one transaction at a time may: records, conversations or letters. */
  readonly needsRecordLock: boolean
}

/** The unit that takes a group past this length is the group's last, since jsonb holds at most 256 MiB. */
const MAX_GROUP_LENGTH = 16 * MiB

const kindOf = (write: string | number): Kind =>
  typeof write === 'number' ? 'add' : write === ABSENT ? 'delete' : 'put'
const wholeMs = (ms: number): number => Math.min(Math.ceil(ms), 2 ** 52)

function push(round: Round, list: List, row: object): void {
  round[list] ??= []
  round[list].push(row)
}

export function addEvidence(round: Round, u: number, { reads = [], scans = [] }: Evidence): void {
  for (let i = 0; i < reads.length; i += 2) {
    const [t, k] = splitId(reads[i] as string)
    push(round, 'reads', { u, t, k, v: reads[i + 1] })
  }
  for (const [scan, digest] of scans) push(round, 'scans', { u, scan, digest })
}

export function jobRow(u: number, job: NewJob, owner?: Owner, isHome = false, isJoined = false): object {
  const { id, keyword, priority, user, key, fingerprint, steps, terms, input, state, result, delayMs, isVoid } = job
  const delay = delayMs > 0 ? wholeMs(delayMs) : undefined
  return {
    u,
    id,
    keyword,
    priority,
    user,
    key,
    fingerprint,
    steps,
    terms,
    input,
    state,
    result,
    delay,
    home: isHome ? owner?.node : undefined,
    ...(job.lease && { lease: job.lease, ...owner }),
    void: isVoid,
    group: job.group,
    at: job.at === undefined ? undefined : wholeMs(job.at),
    debounce: job.debounce,
    unlisted: job.unlisted,
    name: job.unlisted && keyword.toUpperCase(),
    joins: job.joins && true,
    joined: isJoined || undefined,
  }
}

function changeRow(u: number, change: JobChange): object {
  const { id, lease, to } = change
  if (to === 'next')
    return { u, id, lease, to, ...change.step, delay: wholeMs(change.delayMs), joins: change.joins && true }
  return {
    u,
    id,
    lease,
    to,
    outcome: 'outcome' in change ? change.outcome : undefined,
    delay: 'delayMs' in change ? wholeMs(change.delayMs) : undefined,
  }
}

/** The jobs, conversation and bounded mailboxes that a unit both depends on and changes. */
function namesOf({ begins, submits = [], change, dialog, letters = [] }: Commit): string[] {
  const names: string[] = []
  if (change) names.push(`j${change.id}`)
  for (const { id, fingerprint } of begins ? [begins, ...submits] : submits)
    if (fingerprint !== undefined) names.push(`j${id}`)
  if (dialog) names.push(`d${dialog.terminal}`)
  for (const { mailbox, bounds } of letters) if (bounds) names.push(`m${mailbox}`)
  return names
}

export function lengthOf({
  reads = [],
  writes = [],
  submits = [],
  begins,
  change,
  dialog,
  letters = [],
  notes = [],
}: Commit): number {
  let length = 0
  for (const text of reads) length += text.length
  for (const write of writes) length += typeof write === 'string' ? write.length : 0
  for (const job of begins ? [begins, ...submits] : submits)
    length += job.input.length + job.state.length + job.terms.length + (job.result?.length ?? 0)
  for (const { value } of letters) length += value.length
  for (const { value } of notes) length += value.length
  if (change)
    length += change.to === 'next' ? change.step.state.length : 'outcome' in change ? change.outcome.length : 0
  return length + (dialog?.asks ? dialog.asks.state.length + dialog.asks.turn.length : 0)
}

class RoundBuilder {
  readonly round: Round = {}
  private readonly written = new Map<string, Kind>()
  private readonly names = new Set<string>()
  private units = 0
  private span = 0

  admits({ reads = [], scans = [], writes = [] }: Commit, names: string[]): boolean {
    const { written } = this
    for (let i = 0; i < reads.length; i += 2) if (written.has(reads[i] as string)) return false
    for (let i = 0; i < writes.length; i += 2) {
      const earlier = written.get(writes[i] as string)
      if (earlier && earlier !== kindOf(writes[i + 1] as string)) return false
    }
    for (const [scan] of scans) {
      const start = `${scan.table}\0`
      for (const id of written.keys()) if (id.startsWith(start) && isInRange(scan, id.slice(start.length))) return false
    }
    return !names.some((name) => this.names.has(name))
  }

  add(u: number, unit: Commit, names: string[], owner: Owner): void {
    const { round } = this
    const { begins, submits = [], change, forgets, dialog, acknowledges } = unit
    for (const name of names) this.names.add(name)
    addEvidence(round, u, unit)
    this.addWrites(u, unit)
    if (++this.units > 1 && this.span > 0) round.span = this.span

    const joins = change?.to === 'next' ? change.joins : begins?.joins
    const joined = joins && new Set(joins)
    if (joins) push(round, 'joins', { u, id: (change ?? begins)?.id, children: joins })

    const fingerprints = new Map<string, string | undefined>()
    for (const job of begins ? [begins, ...submits] : submits) {
      const { id, fingerprint } = job
      const earlier = fingerprints.get(id)
      // The later steps of a call stay on its node while that lives, since their messages go to the caller.
      if (earlier === undefined)
        push(round, 'jobs', jobRow(u, job, owner, job === begins && job.result === undefined, joined?.has(id)))
      if (fingerprint === undefined) continue
      push(round, 'named', {
        u,
        id,
        fingerprint,
        begins: job === begins,
        clashes: (earlier ?? fingerprint) !== fingerprint,
      })
      fingerprints.set(id, fingerprint)
    }
    if (change) push(round, 'changes', changeRow(u, change))
    if (change?.to === 'settled') push(round, 'settles', { u, id: change.id })
    for (const note of unit.notes ?? []) push(round, 'notes', note.name === PROGRESS ? { ...note, step: -1 } : note)
    if (forgets) push(round, 'forgets', { u, low: forgets[0], high: forgets[1] })
    if (dialog) {
      const { terminal, answers, asks } = dialog
      push(round, 'dialogs', { u, terminal, answers, ...asks, expiry: asks && wholeMs(asks.expiryMs) })
    }
    if (unit.letters) this.addLetters(u, unit.letters)
    if (acknowledges) push(round, 'acks', { u, ...acknowledges })
  }

  private addWrites(u: number, { writes = [], rank }: Commit): void {
    for (let i = 0; i < writes.length; i += 2) {
      const write = writes[i + 1] as string | number
      const [t, k] = splitId(writes[i] as string)
      this.written.set(writes[i] as string, kindOf(write))
      if (typeof write === 'string') push(this.round, 'puts', { u, t, k, v: write, rank })
      else {
        push(this.round, 'adds', { u, t, k, n: write, rank })
        this.span += Math.abs(write)
      }
      if (write === ABSENT) push(this.round, 'deletes', { u, t, k })
    }
  }

  private addLetters(u: number, letters: NonNullable<Commit['letters']>): void {
    const rooms = new Map<string, number>()
    for (const { mailbox, value, bounds } of letters) {
      push(this.round, 'letters', { u, mailbox, value, expiry: bounds && wholeMs(bounds.expiryMs) })
      if (bounds) rooms.set(mailbox, (rooms.get(mailbox) ?? bounds.maxWaiting) - 1)
    }
    for (const [mailbox, room] of rooms) push(this.round, 'bounds', { u, mailbox, room })
  }
}

/** Arranges units into rounds, in order. `apart` gives each unit a round of its own. */
export function groupOf(units: readonly Commit[], owner: Owner, apart = false): Group {
  const rounds: Round[] = []
  let builder: RoundBuilder | undefined
  let count = 0
  for (let length = 0; count < units.length && length <= MAX_GROUP_LENGTH; count++) {
    const unit = units[count] as Commit
    const names = namesOf(unit)
    if (apart || !builder?.admits(unit, names)) {
      builder = new RoundBuilder()
      rounds.push(builder.round)
    }
    builder.add(count, unit, names, owner)
    length += lengthOf(unit)
  }
  const needsRecordLock = rounds.some(
    ({ reads, scans, puts, adds, dialogs, letters }) => reads || scans || puts || adds || dialogs || letters,
  )
  return { rounds, count, needsRecordLock }
}
