import { badConfig, formatSize, show } from '@tpos/protocol'
import { DEFAULT_SITE, DEFAULT_SIZE, describeSkip, MAX_KEYWORDS, replay, Skips, type Workload } from '../../workload.js'
import type { Table } from '../table.js'
import { badInput } from '../text.js'
import { peakConcurrency, spreadOver } from './assumptions.js'
import { mapColumns, namesComputing, type Places, requireTimes } from './columns.js'
import { type Entry, readEntries } from './entries.js'
import { readTable } from './layout.js'
import { type LogOptions, ROLES } from './options.js'
import type { Preset } from './preset.js'
import { presetFor } from './presets.js'
import { groupProcessors, keywordsOf } from './processors.js'
import { joinRows, selectRows } from './selection.js'

/** Any log that says when each job came and how long it took. */
export function readLog(name: string, text: string, options: LogOptions, notes: string[]): Workload {
  const skips = new Skips()
  const whole = readTable(text, options, skips)
  const preset = options.preset === false ? undefined : presetFor(whole)
  if (preset?.note && options.runUnit === undefined && options.columns?.run === undefined) notes.push(preset.note)
  const table = rowsOfJobs(whole, options, preset, notes)
  if (table.rows.length === 0)
    throw badInput(`it has no job. ${skips.all.map((skip) => `${describeSkip(skip)}.`).join(' ')}`.trim())
  const at = mapColumns(table, options, preset?.columns ?? {}, notes)
  if (preset?.lacking && Math.max(at.run, at.io, at.end) < 0)
    throw badInput(`it does not say how long each request took. ${preset.lacking}`)
  requireTimes(table, at, options)

  const { entries, stepMs } = readEntries(table, at, { ...options, usualUnit: preset?.runUnit }, skips, notes)
  if (stepMs > 0 && options.spread !== false && spreadOver(stepMs, entries)) {
    const step = stepMs === 1000 ? 'second' : 'minute'
    notes.push(
      `Times are whole ${step}s, so jobs were spread at random over their ${step}. If they came at once, give --no-spread.`,
    )
  }
  const isEnd = timesAreEnds(table, at, options, preset)
  if (isEnd) for (const entry of entries) entry.at -= entry.runMs + entry.ioMs
  const share = cpuShareOf(entries, table, at, options, notes)
  const keywords = keywordsOf(entries, at, options.fold !== false, notes)
  const { processors, places } = groupProcessors(entries, keywords, at)
  if (processors.flatMap((processor) => processor.keywords).length > MAX_KEYWORDS) {
    const role = new Set(keywords).size > MAX_KEYWORDS ? 'keyword' : 'processor'
    throw badInput(
      `its column ${show(table.columns[at[role]])} makes more than ${MAX_KEYWORDS} names. Give --${role} a column with few, or none.`,
    )
  }
  if (at.processor < 0 && processors.length === 1 && places.some((place) => place > 0))
    notes.push(
      `All keywords share one processor of ${formatSize(DEFAULT_SIZE)}. To part them, name a column with --processor.`,
    )

  const jobs = entries.map(({ at, runMs, ioMs, priority, deadlineMs, user }, i) => {
    const cpuMs = runMs * share
    return { at, keyword: places[i] as number, cpuMs, ioMs: ioMs + (runMs - cpuMs), priority, deadlineMs, user }
  })
  const used = ROLES.filter((role) => at[role] >= 0).map(
    (role) =>
      `${role} from ${show(table.columns[at[role]])}${role === 'time' && isEnd ? ' (when each job ended)' : ''}`,
  )
  return {
    name,
    processors,
    site: DEFAULT_SITE,
    unit: 'bytes',
    isRandom: false,
    skips: skips.all,
    notes: [`Columns: ${used.join(', ')}.${preset ? ` The format is that of ${preset.name}.` : ''}`, ...notes],
    jobs: replay(jobs),
  }
}

function rowsOfJobs(table: Table, options: LogOptions, preset: Preset | undefined, notes: string[]): Table {
  preset?.prepare?.(table)
  const join = options.join ?? preset?.join
  const at = join === undefined ? undefined : mapColumns(table, options, preset?.columns ?? {}, [])
  const joined = join !== undefined && at ? joinRows(table, join, Math.max(at.run, at.io, at.end)) : table
  return selectRows(joined, [options.where ?? []].flat(), preset?.where ?? [], notes)
}

/** What a preset knows of its own column of times does not hold for another. */
function timesAreEnds(table: Table, at: Places, options: LogOptions, preset: Preset | undefined): boolean {
  if (options.timeIs === 'end' && at.time === at.start)
    throw badConfig('--time-is end cannot hold for the column of starts. Leave it out, or name another with --time.')
  if (options.timeIs !== undefined) return options.timeIs === 'end'
  return preset?.timeIs === 'end' && at.time !== at.start && at.time === mapColumns(table, {}, preset.columns, []).time
}

/**
 * A response time has waits for a database or a network in it. The server did get through its log, so the share
 * that counts as computing is the most that one CPU could have done in the busiest second.
 */
function cpuShareOf(entries: Entry[], table: Table, at: Places, options: LogOptions, notes: string[]): number {
  if (at.run < 0 && at.end < 0) {
    if (options.cpuShare !== undefined)
      throw badConfig('--cpu-share divides the times of --run, and there are only those of --io.')
    return 1
  }
  if (options.cpuShare !== undefined) return options.cpuShare
  const header = table.columns[at.run]
  if (namesComputing(header) || at.io >= 0) return 1
  const what = at.run >= 0 ? show(header) : 'the time from start to end'
  const isGiven = at.run >= 0 && options.columns?.run !== undefined
  const share = isGiven ? 1 : Number(Math.min(1, 1 / peakConcurrency(entries)).toPrecision(2))
  const percent = (100 * share).toLocaleString('en', { maximumSignificantDigits: 2 })
  notes.push(
    share === 1
      ? `All of ${what} was taken as computing. If some of it is waiting, give --cpu-share, or --io if all is.`
      : `${percent}% of ${what} was taken as computing and the rest as waiting, which keeps one CPU busy in the busiest second. That is an assumption: if you know the share, give --cpu-share.`,
  )
  return share
}
