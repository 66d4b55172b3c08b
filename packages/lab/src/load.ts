import { availableParallelism } from 'node:os'
import { setImmediate, setTimeout as sleep } from 'node:timers/promises'
import type { Executive, ExecutiveOptions } from '@tpos/executive'
import type { Copy } from '@tpos/kernel'
import { badConfig, checkOptions, checks, maskText, messageOf } from '@tpos/protocol'
import type { ConnectOptions } from '@tpos/tds'
import { isWarning } from './cpu-demand.js'
import { asRecorded } from './fidelity.js'
import { importInput, type MakeInput } from './inputs.js'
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
  /** How many there are to send in all. Follow-ups are not sent, and so are in none of these counts. */
  readonly jobs: number
}

export interface LoadOptions extends Omit<SimulateOptions, 'placement' | 'loadTime'> {
  /** Your own, for an executive that is started here. Default: synthetic ones, made from the workload. */
  processors?: ExecutiveOptions['processors'] | undefined
  /** Makes the input of each call to your own processors or server: a function, or a module whose default export is one. */
  input?: MakeInput | string | URL | undefined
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
  input: checks.when(
    'a function, or the path of a module',
    (value) => typeof value === 'function' || typeof value === 'string' || value instanceof URL,
  ),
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
/** After the last call: how long follow-ups may take, and how long with none running, as when a key has dropped one. */
const FOLLOW_UPS = { mostMs: 60_000, idleMs: 2000 }

/**
 * Applies a workload to a real executive. It is open-loop: each job is sent at its time whether or not
 * earlier ones have ended, and is timed from when it should have been sent.
 */
export async function load(workload: Workload, options: LoadOptions = {}): Promise<Report> {
  checkOptions(options, { ...SHARED, ...OWN }, 'load')
  const { processors, input: inputModule, store, url, logon, synthetic, signal, onProgress, ...shared } = options
  const fixed = url
    ? ['processors', 'store', 'policy', 'core', 'cpus', 'bypass', 'maxTasks', 'concurrency', 'maxCopies']
    : []
  const stray = fixed.find((name) => Reflect.get(options, name) !== undefined)
  if (stray) throw badConfig(`\`${stray}\` cannot be set for a server at a URL, which has its own.`)
  const isReal = url ? !synthetic : processors !== undefined
  if (inputModule !== undefined && !isReal)
    throw badConfig('`input` is for your own processors or server. Synthetic processors get theirs from the workload.')
  const targetOptions = { ...options, input: inputModule === undefined ? undefined : await importInput(inputModule) }
  const cpus = options.cpus ?? (workload.site.cpus === Infinity ? availableParallelism() : undefined)
  const plans = policiesOf(options).map((policy) => new Plan(workload, { ...shared, policy, cpus }))
  const rehearsal = new Plan(workload, { ...shared, policy: undefined })
  let calls = 0
  for (let job = rehearsal.next(); job; job = rehearsal.next()) if (!isReal || !job.isCaused) calls++

  const results: Result[] = []
  const notes: string[] = []
  for (const plan of plans) {
    if (results.length > 0 && signal?.aborted) break
    const target = await (url ? remote(plan, url, targetOptions) : local(plan, targetOptions))
    results.push(
      await apply(plan, target, url ? 'remote' : plan.policy.name, calls, notes, options).finally(target.close),
    )
  }
  const { summary } = plans[0] as Plan
  const [{ completed, failed }] = results as [Result]
  // Real handlers decide for themselves how many follow-ups there are.
  summary.jobs = completed + failed
  summary.notes.push(...notes)
  if (url) summary.isRemote = true
  else if (workload.usesStore && options.store === undefined)
    summary.notes.push('The store was in memory, so commits cost no disk time. Give --store for true latencies.')
  // A server's CPUs are not known here.
  if (url) summary.notes = summary.notes.filter((note) => !isWarning(note))
  if (url && workload.usesStore)
    summary.notes.push("A server's follow-ups cannot be seen from outside, and are not counted.")
  if (url && !synthetic)
    summary.notes.push("A server's waits cannot be seen from outside, so here each wait is the whole latency.")
  return { kind: 'live', workload: summary, results, ...(workload.isRecorded && { recorded: asRecorded(workload) }) }
}

async function apply(
  plan: Plan,
  target: Target,
  policy: string,
  jobs: number,
  notes: string[],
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

  function fail(keyword: number, code: string, message: string): void {
    errors[code] = (errors[code] ?? 0) + 1
    messages[code] ??= message.slice(0, 300)
    tally.failed(keyword)
  }

  target.onFollowUp = (keyword, { wait, latency = 0, hasFailed }) => {
    if (hasFailed) fail(keyword, 'FOLLOW_UP', `a try of ${plan.keywords[keyword]?.name} failed.`)
    else tally.completed({ keyword }, wait, latency)
    lastEnd = clock()
    if (!hasFailed) watch?.timeline?.completed(lastEnd, latency)
  }

  async function send(job: Job, dueAt: number): Promise<void> {
    progress.sent++
    unfinished.add(job)
    try {
      const made = target.inputOf(job)
      const input = made instanceof Promise ? await made : made
      const lateMs = clock() - dueAt
      const { waitMs, ranMs = 0 } = await target.send(job, input)
      const latencyMs = clock() - dueAt
      tally.completed(job, waitMs === undefined ? Math.max(0, latencyMs - ranMs) : lateMs + waitMs, latencyMs)
      watch?.timeline?.completed(dueAt + latencyMs, latencyMs)
    } catch (error) {
      progress.failed++
      fail(job.keyword, String(Object(error).code ?? 'THROWN'), maskText(messageOf(error)))
    }
    unfinished.delete(job)
    progress.ended++
    lastEnd = clock()
  }

  for (let job = plan.next(); job; job = signal?.aborted ? undefined : plan.next()) {
    if (target.isReal && job.isCaused) continue
    const dueAt = plan.timeOf(job)
    while (clock() < dueAt && !signal?.aborted) await sleep(Math.max(1, Math.min(dueAt - clock(), 100)))
    if (!signal?.aborted) void send(job, dueAt)
    // A sender that has fallen behind must still let replies in.
    if (progress.sent % MAX_BURST === 0) await setImmediate()
  }
  for (let leftMs = LAST_WAIT_MS; unfinished.size > 0 && leftMs > 0; leftMs -= signal?.aborted ? SAMPLE_MS : 0)
    await sleep(SAMPLE_MS)
  for (const { keyword } of unfinished) fail(keyword, 'UNFINISHED', 'the run was stopped first.')
  progress.failed += unfinished.size
  const left = await followUpsLeft(target, signal)
  if (left > 0) notes.push(`Under ${policy}, ${left} follow-ups had not ended when the run did, and are not counted.`)
  clearInterval(timer)
  onProgress?.(progress)
  watch?.sample(clock())
  const machine = watch && { counts: watch.engine.scheduler.counts, coreMs: watch.coreMs, cpuMs: watch.cpuMs }
  const result = tally.result(policy, lastEnd, machine)
  return {
    ...result,
    errors: { ...errors },
    messages: { ...messages },
    ...(watch?.timeline && { history: watch.timeline.history() }),
  }
}

/** Waits for the follow-ups that the calls have left, and gives how many did not end. */
async function followUpsLeft(target: Target, signal: AbortSignal | undefined): Promise<number> {
  const start = performance.now()
  for (let busyAt = start; ; await sleep(SAMPLE_MS)) {
    const { running, due } = target.outstanding()
    const now = performance.now()
    if (running > 0) busyAt = now
    const isOver = signal?.aborted || now - start > FOLLOW_UPS.mostMs || now - busyAt > FOLLOW_UPS.idleMs
    if (isOver || running + due === 0) return running + due
  }
}

/** Looks at a live executive's core, queues and CPU time. */
class Watch {
  coreMs = 0
  cpuMs = 0
  readonly timeline: Timeline | undefined
  private copies = new Set<Copy>()
  private readonly cpuAtStart = process.cpuUsage()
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
    const { user, system } = process.cpuUsage(this.cpuAtStart)
    this.cpuMs = (user + system) / 1000
    this.at = now
    if (!timeline) return
    const copies = new Set<Copy>(processors.flatMap(({ processor }) => processor.copies))
    for (const copy of this.copies) if (!copies.has(copy)) timeline.stopped(copy, now)
    for (const copy of copies) if (!this.copies.has(copy)) timeline.loaded(copy, now)
    this.copies = copies
    const running = this.engine.copies.seated().length
    timeline.sample(now, Math.max(0, scheduler.tasks - running), used, scheduler.counts, this.cpuMs)
  }
}
