import { accessSync, constants, existsSync, realpathSync, statSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { Policy } from '@tpos/kernel'
import * as lab from '@tpos/lab'
import { badConfig, messageOf, printable, show } from '@tpos/protocol'
import type { ProcessorEntry } from '@tpos/tpos'
import { commandLine } from './command-line.js'
import { open } from './open-workload.js'
import { PolicySources } from './pool/policy-sources.js'
import { type Bench, runStudy } from './pool/run-study.js'
import { Bar } from './progress.js'
import { advice } from './tune-advice.js'

type Flags = Record<string, unknown> & { policy?: string; json?: boolean; csv?: string; html?: string }

interface Prepared extends Bench {
  /** For `simulate`, `load` or `tune`, which check them. */
  readonly options: object
}

const pick = (flags: Flags, names: readonly string[]): Record<string, unknown> =>
  Object.fromEntries(names.filter((name) => flags[name] !== undefined).map((name) => [name, flags[name]]))

async function prepare(path: string | undefined, flags: Flags, compares: boolean): Promise<Prepared> {
  for (const file of [flags.csv, flags.html]) if (file !== undefined && file !== '-') checkWritable(file, path)
  if ([flags.json, flags.csv === '-', flags.html === '-'].filter(Boolean).length > 1)
    throw badConfig('only one report can go to stdout.')
  const policies = new PolicySources()
  const policy: Policy[] | undefined = flags.policy === undefined ? undefined : []
  for (const name of flags.policy?.split(',') ?? []) policy?.push(await policies.load(name.trim()))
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
  const bench = { workload, policies, path, flags }
  if (path !== undefined || policy || !compares) return { ...bench, options: { ...options, policy, timeline } }
  const notes = Object.keys(options).length === 0 ? [lab.STARVATION_NOTE] : []
  return {
    ...bench,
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
  if (html !== undefined) write(html, lab.toHtml(report, { command: commandLine(process.argv.slice(2)) }))
  if (csv !== '-' && html !== '-') write('-', json ? lab.toJson(report) : lab.toTable(report))
  if (csv === '-') for (const line of lab.remarks(report)) console.error(printable(line))
}

export async function sim(path: string | undefined, flags: Flags): Promise<void> {
  const prepared = await prepare(path, flags, true)
  publish(await runStudy(lab.comparison(prepared.workload, prepared.options), prepared, true), flags)
}

/** True if every job completed and every goal was met. */
export async function load(path: string | undefined, modules: string[], flags: Flags): Promise<boolean> {
  const { workload, options } = await prepare(path, flags, false)
  const goals = ((flags.goal ?? []) as string[]).map((text) => lab.readGoal(text, workload))
  const { TPOS_USER: user, TPOS_PASSWORD: password, TPOS_TOKEN: token } = process.env
  const controller = new AbortController()
  const stop = (): void => controller.abort()
  process.once('SIGINT', stop)
  const bar = new Bar()
  const report = await lab.load(workload, {
    ...options,
    ...pick(flags, ['store', 'url', 'synthetic', 'input']),
    processors: modules.length > 0 ? modules.map((module) => ({ module, options: flags.options })) : undefined,
    logon: { user, password, token },
    signal: controller.signal,
    onProgress({ policy, sent, ended, failed, jobs }) {
      bar.draw(ended / jobs, `${policy}: ${ended} of ${jobs}, ${sent - ended} in flight, ${failed} failed`)
    },
  })
  process.off('SIGINT', stop)
  bar.clear()
  if (goals.length > 0) report.goals = lab.judge(goals, report.results)
  // A part of the load says nothing of the whole.
  const isCutShort = goals.length > 0 && controller.signal.aborted
  if (isCutShort) report.workload.notes.push('The run was stopped early, so its goals do not count as met.')
  publish(report, flags)
  return !isCutShort && report.results.every(({ failed }) => failed === 0) && !report.goals?.some(({ isMet }) => !isMet)
}

/** True if some settings meet the goals. */
export async function tune(path: string | undefined, flags: Flags): Promise<boolean> {
  const prepared = await prepare(path, flags, false)
  const { workload, options } = prepared
  const study = lab.search(workload, { ...options, ...pick(flags, ['maxCore']), goals: flags.goal as string[] })
  const tuning = await runStudy(study, prepared, false)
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
