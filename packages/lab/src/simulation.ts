import { type Copy, type Driver, isNiced, type Keyword, type Processor, Scheduler, type Task } from '@tpos/kernel'
import { badConfig, show, type TposError } from '@tpos/protocol'
import { Agenda } from './agenda.js'
import { type Burst, Cpus, NICED_WEIGHT } from './cpus.js'
import type { Plan } from './plan.js'
import { type LimitsNeeds, SimulatedLimits } from './simulated-limits.js'
import { type RecordsNeeds, SimulatedRecords } from './simulated-records.js'
import { type Result, Tally } from './tally.js'
import { Timeline } from './timeline.js'
import { type Job, UNLIMITED } from './workload.js'

/** An executive takes back the rest of a batch from behind a handler that runs longer than this. */
const RECALL_AFTER_MS = 4

/** A copy's thread: it loads, and then works through one batch at a time. */
class Thread implements Burst {
  endsAt = 0
  rate = 1
  weight = 1
  batch: readonly Task<Job>[] | undefined
  next = 0

  constructor(readonly copy: Copy<Job>) {}
}

/**
 * Drives the production scheduler on a virtual clock. At one instant, all that ends then is reported, the
 * arrivals are admitted, and there is one pass. What that pass starts and ends at once makes a further step.
 */
export class Simulation implements Driver<Job>, RecordsNeeds, LimitsNeeds {
  now = 0
  private readonly scheduler: Scheduler<Job>
  private readonly keywords: (Keyword<Job> | undefined)[]
  private readonly loadMs = new Map<Processor<Job>, number>()
  private readonly threads = new Map<Copy<Job>, Thread>()
  /** Tasks that wait for I/O, other things to do later and, where CPUs are without limit, threads that compute. */
  private readonly agenda = new Agenda<Task<Job> | Thread | (() => void)>()
  private readonly cpus: Cpus<Thread>
  private readonly tally: Tally
  private readonly timeline: Timeline | undefined
  private readonly ending: Thread[] = []
  private readonly records: SimulatedRecords
  private readonly limits: SimulatedLimits | undefined
  /** What a pass leaves to take back: tasks that must queue for their records, and copies that got no others. */
  private readonly diverted: Task<Job>[] = []
  private readonly unused: Copy<Job>[] = []
  /** Jobs that have ended, or will never run. */
  private settled = 0
  private started = 0
  private coreMs = 0
  private computing = 0
  private cpuMs = 0
  private failure: TposError | undefined

  constructor(private readonly plan: Plan) {
    const { core, cpus, maxTasks, preload } = plan.site
    const { policy, placement } = plan
    this.scheduler = new Scheduler(
      {
        core,
        cpus: Math.min(cpus, UNLIMITED),
        policy,
        placement,
        maxTasks: maxTasks === Infinity ? undefined : maxTasks,
      },
      this,
    )
    this.cpus = new Cpus(cpus)
    this.tally = new Tally(plan)
    this.records = new SimulatedRecords(this, plan.keywords)
    this.limits = plan.keywords.some((keyword) => keyword?.limits) ? new SimulatedLimits(this) : undefined
    this.timeline = plan.timeline ? new Timeline(placement === 'best-fit') : undefined
    const byName = new Map<string, Keyword<Job>>()
    // With addresses, resident copies must come first.
    for (const { loadMs, keywords, ...spec } of plan.processors.toSorted(
      (a, b) => Number(Boolean(b.resident)) - Number(Boolean(a.resident)),
    )) {
      const processor = this.scheduler.addProcessor({
        ...spec,
        keywords: keywords.map(({ name, priority, bypass }) => ({ name, priority, bypass })),
      })
      this.loadMs.set(processor, loadMs)
      for (const keyword of processor.keywords) byName.set(keyword.name, keyword)
    }
    this.keywords = plan.keywords.map((keyword) => keyword && byName.get(keyword.name))
    if (preload) this.preload()
  }

  run(): Result {
    const { plan, scheduler, agenda, cpus, ending } = this
    let job = plan.next()
    let arrivesAt = job ? plan.timeOf(job) : Infinity
    for (;;) {
      const at = Math.min(arrivesAt, agenda.nextAt, cpus.nextAt, scheduler.tasks > 0 ? scheduler.wakeAt : Infinity)
      // With no job left, the agenda can hold only the ends of rates' windows.
      if (at === Infinity || (this.limits && !job && this.settled === plan.jobs)) break
      if (at > this.now) {
        this.coreMs += scheduler.coreUsed * (at - this.now)
        this.cpuMs += Math.min(this.computing, plan.site.cpus) * (at - this.now)
        this.now = at
      }
      const { now } = this
      while (cpus.nextAt <= now) ending.push(cpus.take())
      while (agenda.nextAt <= now) {
        const due = agenda.take()
        if (due instanceof Thread) ending.push(due)
        else if (typeof due === 'function') due()
        else this.returned(due)
      }
      this.computing -= ending.length
      for (let i = 0; i < ending.length; i++) this.computed(ending[i] as Thread)
      while (ending.length > 0) ending.pop()
      while (job && arrivesAt <= now) {
        if (job.claimMs) this.claimAfter(job, 0)
        else this.admit(job)
        job = plan.next()
        arrivesAt = job ? plan.timeOf(job) : Infinity
      }
      scheduler.run(now)
      while (this.diverted.length > 0) this.divert()
      if (this.failure) throw this.failure
      this.timeline?.sample(now, scheduler.tasks - this.started, scheduler.coreUsed, scheduler.counts, this.cpuMs)
    }
    if (scheduler.tasks > 0)
      throw badConfig(`under policy ${show(plan.policy.name)}, ${scheduler.tasks} transactions never ran.`)
    const { coreMs, cpuMs } = this
    const result = this.tally.result(plan.policy.name, this.now, { counts: scheduler.counts, coreMs, cpuMs })
    return this.timeline ? { ...result, history: this.timeline.history() } : result
  }

  load(copy: Copy<Job>): void {
    const thread = new Thread(copy)
    this.threads.set(copy, thread)
    this.timeline?.loaded(copy, Math.max(0, this.now))
    if (this.now >= 0) this.compute(thread, this.loadMs.get(copy.processor) as number)
  }

  dispatch(copy: Copy<Job>, tasks: readonly Task<Job>[]): void {
    const thread = this.threads.get(copy) as Thread
    const batch = this.plan.workload.usesStore ? tasks.filter((task) => this.mayStart(task)) : tasks
    thread.batch = batch
    thread.next = 0
    if (batch.length > 0) this.begin(thread, this.plan.site.dispatchMs)
    else this.unused.push(copy)
  }

  stop(copy: Copy<Job>): void {
    this.threads.delete(copy)
    this.timeline?.stopped(copy, this.now)
  }

  displace(task: Task<Job>): void {
    this.fail(task.data)
    // The scheduler is in the middle of an admission.
    this.at(this.now, () => {
      this.records.displaced(task)
      this.limits?.leave(task)
    })
  }

  at(time: number, act: () => void): void {
    this.agenda.add(time, act)
  }

  resume(task: Task<Job>, atFront: boolean): void {
    this.scheduler.resume(task, this.now, atFront)
  }

  commit(task: Task<Job>): void {
    this.started++
    this.at(this.now + (task.data.commitMs ?? 0), () => this.finish(task))
  }

  complain(error: TposError): void {
    this.failure ??= error
  }

  /** Each copy takes its time to load, so that it has the tenure that it would have had, and is ready at zero. */
  private preload(): void {
    this.now = -Math.max(Number.MIN_VALUE, ...this.loadMs.values())
    this.scheduler.run(this.now)
    for (const processor of this.loadMs.keys())
      if (processor.resident === 0) this.scheduler.preload(processor, this.now)
    this.now = 0
    for (const thread of this.threads.values()) this.computed(thread)
  }

  private admit(job: Job): void {
    const { now } = this
    const { priority, user, group, deadlineMs, estimateMs, claimMs } = job
    const deadline = deadlineMs === undefined ? undefined : now + deadlineMs
    // A stored job is never refused.
    const terms = { priority, user, group, deadline, estimateMs, exempt: claimMs !== undefined }
    const task = this.scheduler.admit(this.keywords[job.keyword] as Keyword<Job>, job, now, terms)
    const limits = this.limits && this.plan.keywords[job.keyword]?.limits
    if (!task) this.fail(job)
    else if (limits && !this.limits?.enter(task, limits)) this.scheduler.suspend(task, now)
  }

  private claimAfter(job: Job, delayMs: number): void {
    this.at(this.now + delayMs + (job.claimMs ?? 0), () => this.admit(job))
  }

  /** A job that is refused takes its follow-ups with it. */
  private fail(job: Job): void {
    this.settled++
    this.tally.failed(job.keyword)
    if (job.followUps) for (const followUp of this.plan.followUpsOf(job)) this.fail(followUp)
  }

  private mayStart(task: Task<Job>): boolean {
    if (!task.data.writes || this.records.mayStart(task)) return true
    this.diverted.push(task)
    return false
  }

  private divert(): void {
    const { scheduler, now } = this
    for (const task of this.diverted.splice(0)) {
      scheduler.recall(task, now)
      scheduler.suspend(task, now)
    }
    for (const copy of this.unused.splice(0)) scheduler.rested(copy, now)
    scheduler.run(now)
  }

  private begin(thread: Thread, overheadMs: number): void {
    const task = thread.batch?.[thread.next] as Task<Job>
    task.waitedMs = this.now - task.arrivedAt
    this.started++
    this.limits?.started(task)
    this.compute(thread, overheadMs + task.data.cpuMs)
  }

  private compute(thread: Thread, workMs: number): void {
    this.computing++
    if (this.plan.site.cpus === Infinity) this.agenda.add(this.now + workMs, thread)
    else this.cpus.start(thread, workMs, this.now)
  }

  private computed(thread: Thread): void {
    const { scheduler, now } = this
    const { copy, batch } = thread
    if (!batch) {
      if (isNiced(copy.processor)) thread.weight = NICED_WEIGHT
      scheduler.loaded(copy, now)
      return
    }
    const task = batch[thread.next++] as Task<Job>
    if (task.data.ioMs > 0) this.agenda.add(now + task.data.ioMs, task)
    else this.returned(task)
    const following = batch[thread.next]
    if (!following) {
      scheduler.rested(copy, now)
      return
    }
    if (following.data.cpuMs > RECALL_AFTER_MS) {
      for (const behind of batch.slice(thread.next + 1).reverse()) scheduler.recall(behind, now)
      thread.batch = batch.slice(0, thread.next + 1)
    }
    this.begin(thread, 0)
  }

  /** The handler has ended. */
  private returned(task: Task<Job>): void {
    const { writes, reruns, commitMs, cpuMs } = task.data
    if (!writes && !reruns && !commitMs) {
      this.finish(task)
      return
    }
    this.started--
    this.scheduler.suspend(task, this.now, cpuMs)
    if (writes || reruns) this.records.offer(task)
    else this.commit(task)
  }

  private finish(task: Task<Job>): void {
    const job = task.data
    const { claimMs = 0 } = job
    this.started--
    this.settled++
    const latencyMs = claimMs + this.now - task.arrivedAt
    this.tally.completed(job, claimMs + task.waitedMs, latencyMs)
    this.timeline?.completed(this.now, latencyMs)
    this.scheduler.finish(task, this.now, job.cpuMs)
    this.limits?.leave(task)
    if (job.followUps) for (const followUp of this.plan.followUpsOf(job)) this.claimAfter(followUp, followUp.at)
  }
}
