import { availableParallelism } from 'node:os'
import { setImmediate, setTimeout as sleep } from 'node:timers/promises'
import type { Executive, ExecutiveOptions } from '@tpos/executive'
import type { Copy } from '@tpos/kernel'
import { badConfig, checkOptions, checks, maskText, messageOf } from '@tpos/protocol'
import type { ConnectOptions } from '@tpos/tds'
import { Plan } from './plan.js'
import { RUN_OPTIONS } from './settings.js'
import { policiesOf, type Report, type SimulateOptions } from './simulate.js'
import { scaleOf } from './synthetic.js'
import { type Result, Tally } from './tally.js'
import { local, remote, type Target } from './targets.js'
import { Timeline } from './timeline.js'
import type { Job, Workload } from './workload.js'

export interface LoadProgress {
  readonly policy: string
  readonly sent: number
  readonly ended: number
  readonly failed: number
  /** How many there are in all. */
  readonly jobs: number
}

export interface LoadOptions extends Omit<SimulateOptions, 'placement' | 'loadTime'> {
  /** Your own, for an executive that is started here. Default: synthetic ones, made from the workload. */
  processors?: ExecutiveOptions['processors'] | undefined
  /** That executive's. Default `':memory:'`. */
  store?: ExecutiveOptions['store'] | undefined
  /** A server to load, in place of starting one, and how to log on to it. */
  url?: string | URL | undefined
  logon?: ConnectOptions | undefined
  /** With `url`: the server runs this workload's synthetic processors. */
  synthetic?: boolean | undefined
  /** Stops the sending. What has been sent has a second more to end, and the rest is reported as `UNFINISHED`. */
  signal?: AbortSignal | undefined
  onProgress?(progress: LoadProgress): void
}

const OWN = {
  processors: checks.anything,
  store: checks.anything,
  url: checks.anything,
  logon: checks.object,
  synthetic: checks.boolean,
  signal: checks.signal,
  onProgress: checks.function(),
}
const { placement: _, loadTime: __, ...SHARED } = RUN_OPTIONS
const SAMPLE_MS = 10
const MAX_BURST = 512
const LAST_WAIT_MS = 1000

/**
 * Applies a workload to a real executive. It is open-loop: each job is sent at its time whether or not
 * earlier ones have ended, and is timed from when it should have been sent.
 */
export async function load(workload: Workload, options: LoadOptions = {}): Promise<Report> {
  checkOptions(options, { ...SHARED, ...OWN }, 'load')
  const { processors, store, url, logon, synthetic, signal, onProgress, ...shared } = options
  const fixed = url
    ? ['processors', 'store', 'policy', 'core', 'cpus', 'bypass', 'maxTasks', 'concurrency', 'maxCopies']
    : []
  const stray = fixed.find((name) => Reflect.get(options, name) !== undefined)
  if (stray) throw badConfig(`\`${stray}\` cannot be set for a server at a URL, which has its own.`)
  const cpus = options.cpus ?? (workload.site.cpus === Infinity ? availableParallelism() : undefined)
  const plans = policiesOf(options).map((policy) => new Plan(workload, { ...shared, policy, cpus }))
  const rehearsal = new Plan(workload, { ...shared, policy: undefined })
  while (rehearsal.next());

  const results: Result[] = []
  for (const plan of plans) {
    if (results.length > 0 && signal?.aborted) break
    const target = await (url ? remote(plan, url, options) : local(plan, options))
    results.push(
      await apply(plan, target, url ? 'remote' : plan.policy.name, rehearsal.jobs, options).finally(target.close),
    )
  }
  const { summary } = plans[0] as Plan
  if (url) summary.isRemote = true
  if (url && !synthetic)
    summary.notes.push("A server's waits cannot be seen from outside, so here each wait is the whole latency.")
  return { workload: summary, results }
}

async function apply(
  plan: Plan,
  target: Target,
  policy: string,
  jobs: number,
  { signal, onProgress }: LoadOptions,
): Promise<Result> {
  const tally = new Tally(plan)
  const errors: Record<string, number> = Object.create(null)
  const messages: Record<string, string> = Object.create(null)
  const unfinished = new Set<Job>()
  const progress = { policy, sent: 0, ended: 0, failed: 0, jobs }
  const start = performance.now()
  const clock = (): number => performance.now() - start
  const watch = target.engine && new Watch(target.engine, plan)
  const timer = setInterval(() => {
    watch?.sample(clock())
    onProgress?.(progress)
  }, SAMPLE_MS)
  let lastEnd = 0

  function fail(job: Job, code: string, message: string): void {
    errors[code] = (errors[code] ?? 0) + 1
    messages[code] ??= message.slice(0, 300)
    progress.failed++
    tally.failed(job.keyword)
  }

  async function send(job: Job, dueAt: number): Promise<void> {
    const lateMs = clock() - dueAt
    progress.sent++
    unfinished.add(job)
    try {
      const { waitMs, ranMs = 0 } = await target.send(job)
      const latencyMs = clock() - dueAt
      tally.completed(job, waitMs === undefined ? Math.max(0, latencyMs - ranMs) : lateMs + waitMs, latencyMs)
    } catch (error) {
      fail(job, String(Object(error).code ?? 'THROWN'), maskText(messageOf(error)))
    }
    unfinished.delete(job)
    progress.ended++
    lastEnd = clock()
  }

  for (let job = plan.next(); job; job = signal?.aborted ? undefined : plan.next()) {
    const dueAt = plan.timeOf(job)
    while (clock() < dueAt && !signal?.aborted) await sleep(Math.min(dueAt - clock(), 100))
    if (signal?.aborted) plan.jobs--
    else void send(job, dueAt)
    // A sender that has fallen behind must still let replies in.
    if (progress.sent % MAX_BURST === 0) await setImmediate()
  }
  for (let leftMs = LAST_WAIT_MS; unfinished.size > 0 && leftMs > 0; leftMs -= signal?.aborted ? SAMPLE_MS : 0)
    await sleep(SAMPLE_MS)
  for (const job of unfinished) fail(job, 'UNFINISHED', 'the run was stopped first.')
  clearInterval(timer)
  onProgress?.(progress)
  watch?.sample(clock())
  const result = tally.result(policy, lastEnd, watch && { counts: watch.engine.scheduler.counts, coreMs: watch.coreMs })
  return {
    ...result,
    errors: { ...errors },
    messages: { ...messages },
    ...(watch?.timeline && { history: watch.timeline.history() }),
  }
}

/** Looks at a live executive's core and queues. */
class Watch {
  coreMs = 0
  readonly timeline: Timeline | undefined
  private copies = new Set<Copy>()
  private at = 0

  constructor(
    readonly engine: Executive,
    private readonly plan: Plan,
  ) {
    this.timeline = plan.timeline ? new Timeline(false, scaleOf(plan)) : undefined
    this.sample(0)
  }

  sample(now: number): void {
    const { scheduler, processors } = this.engine
    const { timeline } = this
    const used = scheduler.coreUsed / scaleOf(this.plan)
    this.coreMs += used * (now - this.at)
    this.at = now
    if (!timeline) return
    const copies = new Set<Copy>(processors.flatMap(({ processor }) => processor.copies))
    for (const copy of this.copies) if (!copies.has(copy)) timeline.stopped(copy, now)
    for (const copy of copies) if (!this.copies.has(copy)) timeline.loaded(copy, now)
    this.copies = copies
    const running = this.engine.copies.seated().length
    timeline.sample(now, Math.max(0, scheduler.tasks - running), used, scheduler.counts)
  }
}
