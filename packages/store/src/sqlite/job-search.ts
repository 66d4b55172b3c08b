import type { JobFilter } from '../job-index.js'
import type { Retention } from '../retention.js'
import { type Database, distinct, LIMIT, type Parameter, type Statement } from './driver.js'
import { AT_REST, GROUP, USER_DIFFERS } from './format-3.js'
import { CUTOFF, cutoffs } from './job-expiry.js'
import type { Lanes } from './lanes.js'

export type ListedStatus = NonNullable<JobFilter['status']>

/** SQL, and the values for its parameters. */
type Condition = readonly [sql: string, ...values: Parameter[]]

/** Rows of one index that all its conditions hold for. */
interface Range {
  readonly index: string
  readonly conditions: readonly Condition[]
}

export interface Search {
  readonly filter: JobFilter
  readonly statuses: readonly ListedStatus[]
  readonly afterSeq: number
  readonly lastSeq: number
  readonly limit: number
}

const UNSTARTED = 'id IN (SELECT value FROM json_each(?))'

const sqlOf = ({ index, conditions }: Range): string =>
  `FROM jobs INDEXED BY ${index} WHERE ${conditions.map(([sql]) => sql).join(' AND ')}`
const valuesOf = ({ conditions }: Range): Parameter[] => conditions.flatMap(([, ...values]) => values)
const range = (index: string, ...conditions: Condition[]): Range => ({ index, conditions })
const narrow = ({ index, conditions }: Range, ...more: Condition[]): Range => range(index, ...conditions, ...more)

/**
 * Finds the oldest jobs that match a filter. Each status and keyword is a range of an index that is in order of `seq`,
 * so a search reads the start of each range and merges them. Only the few jobs that run, are suspects, or are due and
 * still delayed are looked at one by one.
 */
export class JobSearch {
  /** By their text, of which there are a few dozen. */
  private readonly statements = new Map<string, Statement>()

  constructor(
    private readonly db: Database,
    private readonly lanes: Pick<Lanes, 'all'>,
    private readonly retention: Retention,
  ) {}

  /** Gives the `seq` of each job, in order. */
  find({ filter, statuses, afterSeq, lastSeq, limit }: Search, now: number): number[] {
    const { user, group } = filter
    // A plus keeps SQLite from taking these for bounds of the range.
    const owner: Condition[] = []
    if (user !== undefined) owner.push(['+user = ?', user])
    if (group !== undefined) owner.push(['+coalesce(group_name, user) = ?', group])
    let found: number[] = []
    for (const each of statuses.flatMap((status) => this.ranges(status, filter, now))) {
      const bounded = narrow(each, ...owner, ['seq > ? AND seq <= ?', afterSeq, found[limit - 1] ?? lastSeq])
      const rows = this.prepare(`SELECT seq ${sqlOf(bounded)} ORDER BY seq ${LIMIT}`).all<{ seq: number }>(
        ...valuesOf(bounded),
        limit,
      )
      if (rows.length > 0) found = [...found, ...rows.map(({ seq }) => seq)].sort((a, b) => a - b).slice(0, limit)
    }
    return found
  }

  private ranges(status: ListedStatus, filter: JobFilter, now: number): Range[] {
    const unstarted = JSON.stringify(filter.unstarted ?? [])
    const running = range('jobs_running', ["status = 'running'"])
    if (status === 'running') return this.ofKeyword(narrow(running, [`NOT ${UNSTARTED}`, unstarted]), filter)
    const indexed = this.indexed(status, filter)
    if (status === 'delayed') return indexed.map((each) => narrow(each, ['(due_at IS NULL OR due_at > ?)', now]))
    if (status !== 'waiting')
      return indexed.map((each) => narrow(each, [`ended_at > ${CUTOFF}`, ...cutoffs(this.retention, status, now)]))
    const few = [
      range('jobs_suspect', ["status = 'suspect'"]),
      range('jobs_delayed', ["status = 'delayed' AND due_at <= ?", now]),
      ...(filter.unstarted?.length ? [narrow(running, [UNSTARTED, unstarted])] : []),
    ]
    return [...indexed, ...few.flatMap((each) => this.ofKeyword(each, filter))]
  }

  /** The ranges do not overlap, and hold every job with this stored status that matches the filter. */
  private indexed(status: ListedStatus, filter: JobFilter): Range[] {
    const { user, group } = filter
    if (user === undefined) return this.ofGroup(status, group, filter)
    const differs: Condition = [`${USER_DIFFERS} AND status = '${status}' AND user = ?`, user]
    const ofOtherGroups = this.byKeyword(
      group === undefined
        ? range('jobs_by_user', differs)
        : range('jobs_by_user_and_group', differs, ['group_name = ?', group]),
      filter,
    )
    if (group !== undefined && group !== user) return ofOtherGroups
    return [...ofOtherGroups, ...this.ofGroup(status, user, filter).map((each) => narrow(each, ['group_name IS NULL']))]
  }

  private ofGroup(status: ListedStatus, group: string | undefined, filter: JobFilter): Range[] {
    if (status === 'waiting') return this.ofLanes(group, filter)
    const atRest: Condition = [`${AT_REST} AND status = '${status}'`]
    if (!group) return this.byKeyword(range('jobs_by_keyword', atRest), filter)
    return this.byKeyword(range('jobs_by_group', atRest, [`${GROUP} <> '' AND ${GROUP} = ?`, group]), filter)
  }

  private ofLanes(group: string | undefined, filter: JobFilter): Range[] {
    return this.lanes.all().flatMap(({ keyword, priority }) => {
      if (!matches(keyword, filter)) return []
      const lane: Condition = ["status = 'waiting' AND keyword = ? AND priority = ?", keyword, priority]
      const ofOne = range('jobs_waiting', lane, [`${GROUP} = ?`, group ?? ''])
      return group === undefined ? [ofOne, range('jobs_waiting_grouped', lane, [`${GROUP} <> ''`])] : [ofOne]
    })
  }

  /** Splits a range whose index goes on with the keyword. */
  private byKeyword(whole: Range, filter: JobFilter): Range[] {
    const next = this.prepare(`SELECT min(keyword) AS value ${sqlOf(whole)} AND keyword > ?`)
    const keywords = distinct(next, '', ...valuesOf(whole)).filter((keyword) => matches(keyword, filter))
    return keywords.map((keyword) => narrow(whole, ['keyword = ?', keyword]))
  }

  /** Narrows a short range to the filter's keyword. SQLite's own `upper` knows only ASCII. */
  private ofKeyword(whole: Range, filter: JobFilter): Range[] {
    if (filter.keyword === undefined) return [whole]
    const rows = this.prepare(`SELECT DISTINCT keyword ${sqlOf(whole)}`).all<{ keyword: string }>(...valuesOf(whole))
    return rows.flatMap(({ keyword }) => (matches(keyword, filter) ? [narrow(whole, ['keyword = ?', keyword])] : []))
  }

  private prepare(sql: string): Statement {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql)
    this.statements.set(sql, statement)
    return statement
  }
}

function matches(keyword: string, filter: JobFilter): boolean {
  return filter.keyword === undefined || filter.keyword.toUpperCase() === keyword.toUpperCase()
}
