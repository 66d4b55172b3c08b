import { stat } from 'node:fs/promises'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import { badConfig, checkOptions, checks, show, TposError } from '@tpos/protocol'
import { describeSkip, type Workload } from '../workload.js'
import { readAzure } from './azure.js'
import { COLUMN_OPTIONS, LOG_ONLY_OPTIONS, LOG_OPTIONS, type LogOptions } from './log/options.js'
import { readLog } from './log/read-log.js'
import { readRecorded } from './recorded.js'
import { type Scenario, scenario } from './scenario.js'
import { looksLikeSwf, readSwf } from './swf.js'
import { parseJson, tryJson } from './table.js'
import { badInput, readText, STDIN } from './text.js'

export interface ReadOptions extends LogOptions {
  /** For a file that is neither UTF-8 nor UTF-16, such as `'shift_jis'`. */
  encoding?: string | undefined
}

const OPTIONS = { ...LOG_OPTIONS, encoding: checks.name }

/**
 * Reads a scenario in JSON, an SWF log, a folder with the Azure Functions trace, a trace that an executive has
 * recorded, the log of a well-known server, load tool or tracer, or any table of times. A file may be gzipped.
 * Its kind is told by what it holds. The path `'-'` is stdin.
 *
 * @example
 * await readWorkload('access.csv', { columns: { time: 'When', run: 'Took' }, runUnit: 's' })
 */
export async function readWorkload(location: string | URL, options: ReadOptions = {}): Promise<Workload> {
  checkOptions(checkOptions(options, OPTIONS, 'readWorkload').columns ?? {}, COLUMN_OPTIONS, '`columns`')
  const path = location instanceof URL ? fileURLToPath(location) : location
  if (typeof path !== 'string') throw badConfig(`readWorkload takes a path, not ${show(path)}.`)
  const name = path === STDIN ? 'stdin' : basename(path)
  const notes: string[] = []
  const text =
    path !== STDIN && (await stat(path).catch(() => undefined))?.isDirectory()
      ? undefined
      : await readText(path, options.encoding, notes)
  // A wrong guess at the encoding may be the cause of an error.
  const decoding = [...notes]
  try {
    const workload =
      text === undefined ? await readAzure(name, path, options.encoding) : fromText(name, text, options, notes)
    const flag = logFlagIn(options)
    if (flag && !workload.notes.some((note) => note.startsWith('Columns:')))
      throw badConfig(`--${flag} is for a log in CSV or JSON Lines, and this is none.`)
    if (workload.processors.length > 0) return workload
    throw badInput(`it has no job. ${workload.skips.map(describeSkip).join('. ')}`.trim())
  } catch (error) {
    throw error instanceof TposError
      ? new TposError(error.code, [`${show(name)}: ${error.message}`, ...decoding].join(' '))
      : error
  }
}

function logFlagIn(options: LogOptions): string | undefined {
  const given = [
    ...Object.entries(options.columns ?? {}),
    ...Object.entries(options).filter(([name]) => name in LOG_ONLY_OPTIONS),
  ]
  const [name] = given.find(([, value]) => value !== undefined) ?? []
  return name === 'header' ? 'no-header' : name?.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
}

function fromText(name: string, text: string, options: LogOptions, notes: string[]): Workload {
  const start = text.trimStart()
  if (start === '') throw badInput('it is empty.')
  if (/^\s*<testResults\b|^<\?xml[^>]*>\s*<testResults\b/m.test(start.slice(0, 4096)))
    throw badInput("it is JMeter's XML. Save the results as CSV, with -Jjmeter.save.saveservice.output_format=csv.")
  if (/^<(\?xml|!doctype|html)/i.test(start)) throw badInput('it is XML or HTML. Save it as CSV or JSON.')
  if (
    /\.swf(\.gz)?$/i.test(name) ||
    (looksLikeSwf(text) && options.columns?.time === undefined && options.columns?.start === undefined)
  )
    return readSwf(name, text, notes)
  const first = Object(tryJson(start.split('\n', 1)[0] as string))
  if (first.tpos === 'trace') return readRecorded(name, text, notes)
  const isOneDocument = Object.keys(first).length === 0 || typeof first.keywords === 'object'
  // Whatever stands before its first brace, such as a comment, is then reported as the fault in it.
  if (!start.startsWith('[') && isOneDocument && /"(keywords|arrivals)"\s*:\s*\{/.test(text))
    return scenario({ name, ...(parseJson(text) as Scenario) })
  return readLog(name, text, options, notes)
}
