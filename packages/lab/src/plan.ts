import { type Placement, type Policy, type PolicyName, resolvePolicy } from '@tpos/kernel'
import { badConfig, checkOptions, formatSize, show } from '@tpos/protocol'
import { CpuDemand, chainCpuMs } from './cpu-demand.js'
import { RUN_OPTIONS, type RunOptions } from './settings.js'
import {
  describeSkip,
  type Job,
  type ModelKeyword,
  type ModelProcessor,
  type Site,
  Skips,
  type Workload,
} from './workload.js'

/** A workload with the options applied. */
export class Plan {
  readonly site: Site
  readonly policy: Policy
  readonly placement: Placement
  readonly timeline: boolean
  /** Those that fit in core. */
  readonly processors: ModelProcessor[]
  /** By a job's `keyword`. Nothing for one that does not fit. */
  readonly keywords: (ModelKeyword | undefined)[]
  readonly skips = new Skips()
  jobs = 0
  private readonly source: () => Job | undefined
  private readonly speed: number
  private readonly demand: CpuDemand
  private readonly durationMs: number

  constructor(
    readonly workload: Workload,
    options: RunOptions,
  ) {
    if (typeof Object(workload).jobs !== 'function')
      throw badConfig('the workload must come from `readWorkload` or `scenario`.')
    const { site } = workload
    const given = checkOptions(options, RUN_OPTIONS, 'the run')
    const {
      core = site.core,
      cpus = site.cpus,
      maxTasks = site.maxTasks,
      bypass,
      concurrency,
      maxCopies,
      loadTime,
    } = given
    this.site = { ...site, core, cpus, maxTasks }
    if (workload.unit === 'processors' && typeof options.core === 'string' && /[a-z]/i.test(options.core))
      throw badConfig(`for SWF, core counts the log's processors. Give a plain number, not ${show(options.core)}.`)
    this.policy = resolvePolicy(options.policy ?? (site.policy as PolicyName))
    this.placement = given.placement ?? 'pooled'
    this.timeline = given.timeline ?? false
    this.demand = new CpuDemand(cpus)
    this.speed = given.speed ?? 1
    this.durationMs = given.duration ?? Infinity
    this.source = workload.jobs(given.seed ?? 1)

    const counts = new Map(
      Object.entries(typeof bypass === 'object' ? bypass : {}).map(([name, count]) => [
        findKeyword(workload, name),
        count,
      ]),
    )
    const all = workload.processors.map((processor) => ({
      ...processor,
      concurrency: concurrency ?? processor.concurrency,
      maxCopies: maxCopies ?? processor.maxCopies,
      loadMs: loadTime ?? processor.loadMs,
      keywords: processor.keywords.map((keyword) => ({
        ...keyword,
        bypass: typeof bypass === 'number' ? bypass : (counts.get(keyword.name) ?? keyword.bypass),
      })),
    }))
    this.processors = all.filter(({ size }) => size <= core)
    this.keywords = all.flatMap(({ size, keywords }) => keywords.map((keyword) => (size <= core ? keyword : undefined)))
    for (const { reason, line, count } of workload.skips) this.skips.add(reason, line, count)
    if (this.processors.length === 0) {
      const least = sizeText(Math.min(...all.map(({ size }) => size)), workload.unit)
      throw badConfig(`no job fits in a core of ${sizeText(core, workload.unit)}: the smallest needs ${least}.`)
    }
  }

  /** The next job that fits. Its time of arrival is `timeOf` it. */
  next(): Job | undefined {
    for (let job = this.source(); job && this.timeOf(job) <= this.durationMs; job = this.source()) {
      if (!this.count(job)) continue
      this.demand.add(this.timeOf(job), chainCpuMs(job))
      return job
    }
    return undefined
  }

  /** Those of a job's follow-ups that fit. */
  followUpsOf({ followUps = [] }: Job): Job[] {
    return followUps.filter(({ keyword }) => this.keywords[keyword])
  }

  /** Counts a job with its follow-ups. False if the job does not fit. */
  private count(job: Job, mayRun = true): boolean {
    const fits = this.keywords[job.keyword] !== undefined
    if (fits && mayRun) this.jobs++
    else this.skips.add(fits ? 'follows a job that is larger than core' : 'larger than core')
    if (job.followUps) for (const followUp of job.followUps) this.count(followUp, fits && mayRun)
    return fits
  }

  timeOf(job: Job): number {
    return job.at / this.speed
  }

  /** A bare number is bytes or milliseconds, which may not be what was meant. */
  private get doubts(): string[] {
    const tiny = this.workload.unit === 'bytes' && this.processors.find(({ size }) => size < 1024)
    return [
      ...(tiny
        ? [`${show(tiny.name)} has a size of ${tiny.size} bytes. For more, write it as "${tiny.size}MiB".`]
        : []),
      ...(this.workload.isRandom && this.jobs < 20
        ? ['There are few jobs. A duration without a unit is in milliseconds.']
        : []),
    ]
  }

  get summary(): WorkloadSummary {
    const { name, unit, notes } = this.workload
    const skips = this.skips.all
    const { core, cpus } = this.site
    const skipped = skips.reduce((sum, { count }) => sum + count, 0)
    return {
      name,
      jobs: this.jobs,
      skipped,
      reasons: skips.map(describeSkip),
      notes: [...this.demand.warnings(notes), ...notes, ...this.doubts],
      core,
      cpus: cpus === Infinity ? null : cpus,
      unit,
    }
  }
}

export interface WorkloadSummary {
  name: string
  /** Those that were run or refused. Skipped ones are not among them. */
  jobs: number
  skipped: number
  reasons: string[]
  notes: string[]
  core: number
  /** `null` for no limit. */
  cpus: number | null
  unit: Workload['unit']
  /** It ran on a server at a URL, whose core and CPUs are its own. */
  isRemote?: true
}

export function sizeText(size: number, unit: Workload['unit']): string {
  return unit === 'bytes' ? formatSize(size) : `${size.toLocaleString('en')} processors`
}

/** A keyword as the workload spells it. */
export function findKeyword({ processors }: Workload, name: string): string {
  const names = processors.flatMap(({ keywords }) => keywords.map((keyword) => keyword.name))
  const found = names.includes(name) ? name : names.find((each) => each.toUpperCase() === name.toUpperCase())
  if (found !== undefined) return found
  throw badConfig(
    `the workload has no keyword ${show(name)}. It has ${names.slice(0, 8).map(show).join(', ')}${names.length > 8 ? ' and more' : ''}.`,
  )
}
