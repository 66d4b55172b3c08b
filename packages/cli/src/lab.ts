import { accessSync, constants, existsSync, realpathSync, statSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import * as lab from '@tpos/lab'
import { badConfig, messageOf, printable, show } from '@tpos/protocol'
import type { ProcessorEntry } from '@tpos/tpos'
import { loadPolicy } from './modules.js'
import { open } from './open-workload.js'
import { advice } from './tune-advice.js'

type Flags = Record<string, unknown> & { policy?: string; json?: boolean; csv?: string; html?: string }

interface Prepared {
  readonly workload: lab.Workload
  /** For `simulate`, `load` or `tune`, which check them. */
  readonly options: object
}

const BAR_WIDTH = 30

const pick = (flags: Flags, names: readonly string[]): Record<string, unknown> =>
  Object.fromEntries(names.filter((name) => flags[name] !== undefined).map((name) => [name, flags[name]]))

async function prepare(path: string | undefined, flags: Flags, compares: boolean): Promise<Prepared> {
  for (const file of [flags.csv, flags.html]) if (file !== undefined && file !== '-') checkWritable(file, path)
  if ([flags.json, flags.csv === '-', flags.html === '-'].filter(Boolean).length > 1)
    throw badConfig('only one report can go to stdout.')
  const policy =
    flags.policy === undefined
      ? undefined
      : await Promise.all(flags.policy.split(',').map((name) => loadPolicy(name.trim())))
  const options = pick(flags, [
    'core',
    'cpus',
    'bypass',
    'placement',
    'speed',
    'seed',
    'duration',
    'maxTasks',
    'concurrency',
    'maxCopies',
    'loadTime',
  ])
  const workload = await open(path, flags)
  const timeline = flags.html === undefined ? undefined : true
  if (path !== undefined || policy || !compares) return { workload, options: { ...options, policy, timeline } }
  const notes = Object.keys(options).length === 0 ? [lab.STARVATION_NOTE] : []
  return {
    workload: { ...workload, notes },
    options: { ...options, policy: [lab.unbounded, 'tpos', 'fair'], timeline },
  }
}

/** Before the run, which may be long. */
function checkWritable(file: string, workload: string | undefined): void {
  try {
    if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder')
    if (workload && existsSync(file) && existsSync(workload) && realpathSync(file) === realpathSync(workload))
      throw new Error('it is the workload')
    accessSync(dirname(resolve(file)), constants.W_OK)
  } catch (error) {
    throw badConfig(`cannot write ${show(file)}: ${messageOf(error)}.`)
  }
}

function publish(report: lab.Report, { json, csv, html }: Flags): void {
  const write = (file: string, text: string): unknown =>
    file === '-' ? process.stdout.write(text) : writeFileSync(file, text)
  if (csv !== undefined) write(csv, lab.toCsv(report))
  if (html !== undefined) write(html, lab.toHtml(report))
  if (csv !== '-' && html !== '-') write('-', json ? lab.toJson(report) : lab.toTable(report))
  if (csv === '-')
    for (const line of [...report.workload.reasons, ...report.workload.notes]) console.error(printable(line))
}

function status(text: string): void {
  if (process.stderr.isTTY)
    process.stderr.write(`\r\x1b[K${printable(text).slice(0, (process.stderr.columns || 80) - 1)}`)
}

export async function sim(path: string | undefined, flags: Flags): Promise<void> {
  const { workload, options } = await prepare(path, flags, true)
  publish(lab.simulate(workload, options), flags)
}

/** True if every job completed. */
export async function load(path: string | undefined, modules: string[], flags: Flags): Promise<boolean> {
  const { workload, options } = await prepare(path, flags, false)
  const { TPOS_USER: user, TPOS_PASSWORD: password, TPOS_TOKEN: token } = process.env
  const controller = new AbortController()
  const stop = (): void => controller.abort()
  process.once('SIGINT', stop)
  let drawnAt = 0
  const report = await lab.load(workload, {
    ...options,
    ...pick(flags, ['store', 'url', 'synthetic']),
    processors: modules.length > 0 ? modules.map((module) => ({ module, options: flags.options })) : undefined,
    logon: { user, password, token },
    signal: controller.signal,
    onProgress({ policy, sent, ended, failed, jobs }) {
      if (performance.now() - drawnAt < 100) return
      drawnAt = performance.now()
      const bar = '█'.repeat(Math.round((BAR_WIDTH * ended) / jobs)).padEnd(BAR_WIDTH, '░')
      status(`${bar} ${policy}: ${ended} of ${jobs}, ${sent - ended} in flight, ${failed} failed`)
    },
  })
  process.off('SIGINT', stop)
  status('')
  publish(report, flags)
  return report.results.every(({ failed }) => failed === 0)
}

/** True if some settings meet the goals. */
export async function tune(path: string | undefined, flags: Flags): Promise<boolean> {
  const { workload, options } = await prepare(path, flags, false)
  const onProgress = (runs: number): void => status(`${runs} simulations`)
  const tuning = lab.tune(workload, {
    ...options,
    ...pick(flags, ['maxCore']),
    goals: flags.goal as string[],
    onProgress,
  })
  status('')
  console.log(flags.json ? JSON.stringify(tuning) : printable(advice(tuning, workload, flags)))
  return tuning.isMet
}

/** For `tpos serve --synthetic`. */
export async function syntheticSite(
  path: string,
): Promise<{ processors: ProcessorEntry[]; core: number; cpus: number | undefined }> {
  const plan = new lab.Plan(await open(path, {}), {})
  const { processors, remove } = lab.writeSynthetic(plan)
  process.on('exit', remove)
  const { core, cpus } = plan.site
  return { processors, core: core * lab.scaleOf(plan), cpus: cpus === Infinity ? undefined : cpus }
}
