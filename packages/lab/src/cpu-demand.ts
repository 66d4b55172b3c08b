import type { Job } from './workload.js'

const WARNING = 'WARNING: '
/** A backlog that takes less time than this to work off is a burst, and no overload. */
const LONG_BACKLOG_MS = 10_000
const FEW_JOBS = 10

interface Stretch {
  readonly fromMs: number
  toMs: number
  cpuMs: number
}

const figure = (n: number): string => n.toLocaleString('en', { maximumSignificantDigits: 3 })

export const isWarning = (note: string): boolean => note.startsWith(WARNING)

/** Of a job and all that follow from it. */
export function chainCpuMs(job: Job): number {
  if (!job.followUps) return job.cpuMs
  const chain = [job]
  for (const { followUps = [] } of chain) for (const followUp of followUps) chain.push(followUp)
  return chain.reduce((sum, { cpuMs }) => sum + cpuMs, 0)
}

/** Adds up the CPU time that jobs ask for, to tell when no policy could keep up with them. */
export class CpuDemand {
  private jobs = 0
  private longestMs = 0
  private readonly whole: Stretch = { fromMs: 0, toMs: 0, cpuMs: 0 }
  /** Since the CPUs could last have been idle. */
  private busy: Stretch = { ...this.whole }
  private worst: Stretch = { ...this.whole }

  constructor(private readonly cpus: number) {}

  /** In order of arrival. */
  add(atMs: number, cpuMs: number): void {
    if (this.cpus === Infinity) return
    this.jobs++
    this.longestMs = Math.max(this.longestMs, cpuMs)
    this.whole.toMs = this.busy.toMs = atMs
    if (this.backlogMs(this.busy) <= 0) this.busy = { fromMs: atMs, toMs: atMs, cpuMs: 0 }
    this.whole.cpuMs += cpuMs
    this.busy.cpuMs += cpuMs
    if (this.backlogMs(this.busy) > this.backlogMs(this.worst)) this.worst = { ...this.busy }
  }

  /** `notes` are the workload's, which tell whether it is a log. */
  warnings(notes: readonly string[]): string[] {
    const isAlways = this.backlogMs(this.whole) > Math.max(this.longestMs, this.whole.toMs / 100)
    const isAtPeak = this.backlogMs(this.worst) > Math.max(LONG_BACKLOG_MS, 5 * this.longestMs)
    if (this.jobs < FEW_JOBS || !(isAlways || isAtPeak)) return []
    const { fromMs, toMs, cpuMs } = isAlways ? this.whole : this.worst
    const spanMs = Math.max(toMs - fromMs, this.longestMs)
    const when = isAlways ? '' : ` for ${figure(spanMs / 1000)} s at its peak`
    const forLog = notes.some((note) => note.startsWith('Columns:'))
      ? ' If run times are partly waiting, give --cpu-share or --io.'
      : ''
    return [
      `${WARNING}the workload asks for more CPU than the site has: ${figure(cpuMs / spanMs)} CPUs${when}, against ${this.cpus}. Waits grow for as long as that lasts, under any policy. Raise --cpus, or lower --speed.${forLog}`,
    ]
  }

  private backlogMs({ fromMs, toMs, cpuMs }: Stretch): number {
    return cpuMs / this.cpus - (toMs - fromMs)
  }
}
