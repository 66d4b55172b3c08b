import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { MiB, show } from '@tpos/protocol'
import { randomStream } from '../random.js'
import { DEFAULT_LOAD_MS, type Job, type ModelProcessor, Skips, UNLIMITED, type Workload } from '../workload.js'
import { decimalOf, readNumber } from './numbers.js'
import { folded, readCsv } from './table.js'
import { badInput, readText } from './text.js'

const PERCENTILES = [0, 1, 25, 50, 75, 99, 100]
const MINUTE_MS = 60_000
const DEFAULT_CORE = 128 * 1024 * MiB

interface Sheet {
  readonly columns: string[]
  /** By the function's hash or, in a file that has none, the application's. */
  readonly rows: Map<string, { readonly line: number; readonly app: string; readonly numbers: number[] }>
}

async function readSheet(
  folder: string,
  word: string,
  isNumeric: (column: string) => boolean,
  encoding: string | undefined,
  skips: Skips,
): Promise<Sheet> {
  const files = (await readdir(folder)).filter(
    (name) => name.toLowerCase().includes(word) && /\.csv(\.gz)?$/i.test(name),
  )
  const [file] = files
  if (!file || files.length > 1) {
    throw badInput(
      `a folder must be an Azure Functions trace, with one CSV file each for invocations, durations and memory. This has ${files.length} for ${word}.`,
    )
  }
  const table = readCsv(
    await readText(join(folder, file), encoding, []),
    (cells) => cells.some((cell) => /^hash(function|app)$/.test(folded(cell))),
    skips,
  )
  const names = table.columns.map(folded)
  const [own, app] = [names.indexOf('hashfunction'), names.indexOf('hashapp')]
  const wanted = names.flatMap((name, i) => (isNumeric(name) ? [i] : []))
  if (Math.max(own, app) < 0 || wanted.length === 0)
    throw badInput(`${show(file)} lacks the columns of an Azure Functions trace.`)
  const decimal = decimalOf(table, wanted)
  const rows: Sheet['rows'] = new Map()
  for (const [i, row] of table.rows.entries()) {
    const key = `${row[own < 0 ? app : own]}`.toLowerCase()
    const numbers = wanted.map((column) => readNumber(row[column] ?? '', decimal))
    if (rows.has(key)) skips.add(`a second row for a function in ${file}`, table.lines[i])
    else rows.set(key, { line: table.lines[i] as number, app: `${row[app]}`.toLowerCase(), numbers })
  }
  return { columns: wanted.map((column) => names[column] as string), rows }
}

/** A run time from its percentiles, with straight lines between them. */
function sample(times: number[], share: number): number {
  let i = 1
  while ((PERCENTILES[i] as number) < share * 100) i++
  const [from, to] = [PERCENTILES[i - 1] as number, PERCENTILES[i] as number]
  return (
    (times[i - 1] as number) + (((times[i] as number) - (times[i - 1] as number)) * (share * 100 - from)) / (to - from)
  )
}

/**
 * The Azure Functions 2019 trace. Each function is a processor with one seat in a copy. The trace counts calls by
 * the minute, so each gets a random moment in its minute and a random run time, and they are made a minute at a time.
 */
export async function readAzure(name: string, folder: string, encoding: string | undefined): Promise<Workload> {
  const skips = new Skips()
  const calls = await readSheet(folder, 'invocation', (column) => /^\d+$/.test(column), encoding, skips)
  const durations = await readSheet(
    folder,
    'duration',
    (column) => /^percentileaverage\d+$/.test(column),
    encoding,
    skips,
  )
  const memory = await readSheet(folder, 'memory', (column) => column === 'averageallocatedmb', encoding, skips)
  const minutes = calls.columns
    .map((minute, at) => ({ minute: Number(minute), at }))
    .sort((a, b) => a.minute - b.minute)
  const functions: { hash: string; counts: number[]; times: number[]; size: number }[] = []
  for (const [hash, { line, app, numbers: counts }] of [...calls.rows].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const times = PERCENTILES.map(
      (p) => durations.rows.get(hash)?.numbers[durations.columns.indexOf(`percentileaverage${p}`)] ?? Number.NaN,
    )
    const size = Math.ceil((memory.rows.get(hash) ?? memory.rows.get(app))?.numbers[0] ?? Number.NaN) * MiB
    const total = counts.reduce((sum, count) => sum + count, 0)
    if (!counts.every((count) => Number.isSafeInteger(count) && count >= 0))
      skips.add('a function whose counts cannot be read', line)
    else if (total === 0) continue
    else if (!times.every((ms) => ms >= 0)) skips.add('calls of a function with no run times', line, total)
    else if (!(size > 0)) skips.add('calls of a function with no memory figure', line, total)
    else functions.push({ hash, counts, times, size })
  }

  function jobs(seed: number): () => Job | undefined {
    const random = randomStream(seed, 'azure')
    const left = minutes.toReversed()
    let due: Job[] = []
    return () => {
      while (due.length === 0 && left.length > 0) {
        const { minute, at } = left.pop() as (typeof minutes)[number]
        const start = (minute - (minutes[0]?.minute ?? 0)) * MINUTE_MS
        due = functions.flatMap(({ counts, times }, keyword) =>
          Array.from({ length: counts[at] as number }, () => ({
            at: start + random() * MINUTE_MS,
            keyword,
            cpuMs: sample(times, random()),
            ioMs: 0,
          })),
        )
        due.sort((a, b) => b.at - a.at)
      }
      return due.pop()
    }
  }

  const isShortEnough = new Set(functions.map(({ hash }) => hash.slice(0, 12))).size === functions.length
  const processors = functions.map(({ hash, size }): ModelProcessor => {
    const name = hash.slice(0, isShortEnough ? 12 : 256)
    return { name, size, concurrency: 1, maxCopies: UNLIMITED, loadMs: DEFAULT_LOAD_MS, keywords: [{ name }] }
  })
  const site = { core: DEFAULT_CORE, cpus: Infinity, maxTasks: 100_000, dispatchMs: 0, preload: false, policy: 'fair' }
  const spanMs = ((minutes.at(-1)?.minute ?? 0) - (minutes[0]?.minute ?? 0) + 1) * MINUTE_MS
  return { name, processors, site, unit: 'bytes', isRandom: true, spanMs, skips: skips.all, notes: [], jobs }
}
