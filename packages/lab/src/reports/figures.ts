import { sizeText, type WorkloadSummary } from '../plan.js'
import type { Report } from '../simulate.js'
import type { KeywordResult, Result } from '../tally.js'
import { time } from '../time-text.js'

export const count = (n: number | null): string =>
  n === null ? '' : n.toLocaleString('en', { maximumFractionDigits: n < 10 ? 2 : 0 })

export const percent = (share: number | null): string => (share === null ? '' : `${Math.round(100 * share)}%`)

export function headline({ name, jobs, core, cpus, unit, isRemote }: WorkloadSummary): string {
  if (isRemote) return `${name}: ${count(jobs)} jobs, on a server`
  return `${name}: ${count(jobs)} jobs, ${sizeText(core, unit)} of core, ${cpus === null ? 'no limit on CPUs' : `${cpus} CPU${cpus === 1 ? '' : 's'}`}`
}

/** The keywords worth showing when there are too many: those that wait longest in all, under any policy. */
export function leadingKeywords(results: Result[], limit: number): string[] {
  const weights = new Map<string, number>()
  for (const [name, { wait, completed }] of results.flatMap(({ keywords }) => Object.entries(keywords))) {
    weights.set(name, Math.max(weights.get(name) ?? 0, wait.mean * completed))
  }
  const names = [...weights.keys()]
  return names.length <= limit
    ? names
    : names.sort((a, b) => (weights.get(b) as number) - (weights.get(a) as number)).slice(0, limit)
}

export function keywordOf({ keywords }: Result, name: string): KeywordResult | undefined {
  return Object.hasOwn(keywords, name) ? keywords[name] : undefined
}

/** A header and a row for each policy. Columns that would hold only zeros or nothing are left out. */
export function summaryRows(results: Result[]): string[][] {
  const columns: [string, (result: Result) => string, boolean][] = [
    ['policy', ({ policy }) => policy, true],
    ['completed', ({ completed }) => count(completed), true],
    ['failed', ({ failed }) => count(failed), results.some(({ failed }) => failed)],
    ['late', ({ late }) => count(late), results.some(({ late }) => late)],
    ['mean wait', ({ wait, completed }) => (completed ? time(wait.mean) : ''), true],
    ['p50', ({ wait, completed }) => (completed ? time(wait.p50) : ''), true],
    ['p95', ({ wait, completed }) => (completed ? time(wait.p95) : ''), true],
    ['p99', ({ wait, completed }) => (completed ? time(wait.p99) : ''), true],
    ['max', ({ wait, completed }) => (completed ? time(wait.max) : ''), true],
    ['core used', ({ utilization }) => percent(utilization), results.some(({ utilization }) => utilization !== null)],
    ['bypasses', ({ bypasses }) => count(bypasses), results.some(({ bypasses }) => bypasses !== null)],
    ['swaps', ({ swaps }) => count(swaps), results.some(({ swaps }) => swaps !== null)],
  ]
  const shown = columns.filter(([, , isShown]) => isShown)
  return [shown.map(([title]) => title), ...results.map((result) => shown.map(([, cell]) => cell(result)))]
}

/** What really happened, if that is known, and then each policy. */
export function allResults({ recorded, results }: Report): Result[] {
  return recorded ? [recorded, ...results] : results
}

/** A row for each keyword under each policy. Only the first of a keyword's rows has its name. */
export function keywordRows(results: Result[], names: string[], cells: (found: KeywordResult) => string[]): string[][] {
  return names.flatMap((name) =>
    results
      .filter((result) => keywordOf(result, name))
      .map((result, i) => [i === 0 ? name : '', result.policy, ...cells(keywordOf(result, name) as KeywordResult)]),
  )
}

export function remarks({ workload, results, goals = [] }: Report): string[] {
  const errors = results.flatMap(({ policy, errors = {}, messages = {} }) =>
    Object.entries(errors).map(([code, n]) => `${count(n)} failed with ${code} under ${policy}: ${messages[code]}`),
  )
  const verdicts = goals.map(
    ({ policy, goal, limitMs, reachedMs, isMet }) =>
      `${isMet ? 'Goal met' : 'GOAL MISSED'} under ${policy}: ${goal} ${reachedMs === null ? 'is unknown, since no such job completed' : `was ${time(reachedMs)}`}, against a goal of ${time(limitMs)}.`,
  )
  return [...workload.reasons, ...errors, ...workload.notes, ...verdicts]
}
