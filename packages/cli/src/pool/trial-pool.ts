import { fileURLToPath } from 'node:url'
import { serialize } from 'node:v8'
import type { Outcome, Request, Trial, Workload } from '@tpos/lab'
import { messageOf, TposError } from '@tpos/protocol'
import type { Piscina } from 'piscina'
import type { PolicySources } from './policy-sources.js'
import type { Origin, Reply, Setup, Task } from './tasks.js'

interface Started {
  readonly reply: Promise<Reply>
  readonly reachedMs: Float64Array
}

/** Runs the trial that is asked for and, on the threads that are left, those that may be asked for next. */
export class TrialPool {
  private readonly started = new Map<string, Started>()
  private readonly serialized = new Map<number, Uint8Array>()
  private wanted: [key: string, trial: Trial][] = []
  private busy = 0

  static async open(workload: Workload, origin: Origin, policies: PolicySources, threads: number): Promise<TrialPool> {
    const { Piscina } = await import('piscina')
    const { jobs: _, ...rest } = workload
    const piscina = new Piscina<Task, Reply>({
      filename: fileURLToPath(new URL('./lab-start.cjs', import.meta.url)),
      minThreads: threads,
      maxThreads: threads,
      workerData: { ...origin, workload: rest } satisfies Setup,
      // A thread that waits on atomics would hold back what a policy has printed.
      atomics: 'disabled',
    })
    // A thread that fails while it has a task fails that task. One that fails while idle is replaced.
    piscina.on('error', (error) => console.error(`tpos: an idle thread of the pool failed: ${messageOf(error)}`))
    return new TrialPool(piscina, workload, policies)
  }

  private constructor(
    private readonly piscina: Piscina<Task, Reply>,
    private readonly workload: Workload,
    private readonly policies: PolicySources,
  ) {}

  /** How far each of the wanted trials has got, in the workload's time. */
  get reachedMs(): number[] {
    return this.wanted.map(([key]) => this.started.get(key)?.reachedMs[0] ?? 0)
  }

  /** A trial that was started ahead and fails does no harm unless it is asked for. */
  async run({ trial, ahead }: Request): Promise<Outcome> {
    this.wanted = [trial, ...ahead].map((each) => [this.keyOf(each), each])
    const key = this.keyOf(trial)
    const started = this.started.get(key) ?? this.start(key, trial)
    this.fill()
    const reply = await started.reply
    // Only results that may yet be asked for are kept.
    this.wanted.shift()
    if (!this.wanted.some(([other]) => other === key)) this.started.delete(key)
    if ('outcome' in reply) return reply.outcome
    const { code, message, stack } = reply
    throw code ? new TposError(code, message, { cause: { stack } }) : new Error(message)
  }

  close(): Promise<void> {
    this.wanted = []
    return this.piscina.destroy()
  }

  private keyOf({ policy, core, seed, bypass }: Trial): string {
    // JSON would write `Infinity` as `null`, which no count is.
    return JSON.stringify([policy && this.policies.sourceOf(policy), core, seed, bypass])
  }

  private fill(): void {
    for (const [key, trial] of this.wanted)
      if (this.busy < this.piscina.maxThreads && !this.started.has(key)) this.start(key, trial)
  }

  private start(key: string, { policy, ...options }: Trial): Started {
    const reachedMs = new Float64Array(new SharedArrayBuffer(8))
    const jobs = this.jobsOf(options.seed ?? 1)
    this.busy++
    const reply = this.piscina
      .run({ options, policy: policy && this.policies.sourceOf(policy), jobs, reachedMs })
      .catch((error) => ({
        code: undefined,
        message: `the thread that simulated ${policy?.name ?? 'the workload'} failed: ${messageOf(error)}`,
        stack: undefined,
      }))
      .finally(() => {
        reachedMs[0] = Infinity
        this.busy--
        // The study goes first, since this result may change what it wants.
        setImmediate(() => this.fill())
      })
    this.started.set(key, { reply, reachedMs })
    return { reply, reachedMs }
  }

  /** Jobs that are in memory are sent, since their file may have grown since, or have been a pipe. */
  private jobsOf(given: number): Task['jobs'] {
    const { workload } = this
    if (workload.spanMs !== undefined) return undefined
    const seed = workload.isRandom ? given : 1
    let bytes = this.serialized.get(seed)
    if (!bytes) {
      const next = workload.jobs(seed)
      const all = []
      for (let job = next(); job; job = next()) all.push(job)
      const own = serialize(all)
      bytes = new Uint8Array(new SharedArrayBuffer(own.length))
      bytes.set(own)
      this.serialized.set(seed, bytes)
    }
    return { seed, bytes }
  }
}
