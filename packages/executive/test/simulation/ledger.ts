import { isDeepStrictEqual } from 'node:util'
import { TposError } from '@tpos/protocol'
import { restoreError } from '@tpos/store'
import { checkHistory, type Transaction as Entry } from '../../../../test/support/history.js'
import { isExplained } from './expected-errors.js'
import { type Handler, type Sight, sightIn, type Witness } from './handler.js'
import { type Plan, type Plans, sequenceOf } from './plans.js'
import type { World } from './world.js'

/** A call, a submission or a turn of a conversation. */
export interface Request {
  readonly plan: Plan
  /** Set where several requests may run one plan. It is their `context`, so a witness tells which one committed. */
  readonly number: number | undefined
  /** The id that `submit` or an error gave. */
  id?: string
  /** Its signal aborted before its last step had started. */
  mustFail?: boolean
}

export type Failure = Error & { code?: string; id?: string; committedSteps?: number }

/** Keeps what callers are told, and holds that against the disk: at once where it can, and otherwise at the end. */
export class Ledger {
  /** Runs that left no witness, as their callers heard of them. */
  private readonly readers: Entry[] = []
  /** The moment when a caller first knew that a unit had committed. */
  private readonly ends = new Map<string, number>()
  /** Sequences of which so many steps, and no more, may ever commit. */
  private readonly stopped: { request: Request; steps: number; why: string }[] = []
  private readonly messages = new Set<string>()
  /** The id of each letter that has been received. */
  private readonly letters = new Map<string, string>()

  constructor(
    private readonly world: World,
    private readonly plans: Plans,
    private readonly handler: Handler,
  ) {}

  /** A request, or a wait for its job, has given a result. One that was in doubt may have lost its value. */
  succeeded({ plan }: Request, value: unknown): void {
    const { journal, disk } = this.world
    const sequence = sequenceOf(plan)
    const last = sequence.at(-1) as Plan
    for (const { id, writes } of sequence) {
      if (writes && this.handler.commitsOf(id) === 0) journal.fail(`${id} gave a result, and is not on disk`)
      if (!this.ends.has(id)) this.ends.set(id, journal.moment)
    }
    if (value === undefined) return
    const sight = (Object(value).reply ?? value) as Sight
    if (sight.plan !== last.id) journal.fail(`${last.id} got the result of ${sight.plan}`)
    else if (!last.writes) this.saw(sight, 'the result')
    else if (!isDeepStrictEqual(disk.record<Witness>('witnesses', last.id)?.reads, sight.reads))
      journal.fail(`the result of ${last.id} is not that of the run which committed`)
  }

  signalled(request: Request): void {
    request.mustFail = !this.handler.started.has(sequenceOf(request.plan).at(-1) as Plan)
  }

  /** Without an id, an error says for good how many steps have committed. */
  failed(request: Request, error: Failure): void {
    const { id, code, committedSteps = 0 } = error
    this.heardOf(request, error)
    if (id) request.id = id
    if (!id) this.stopped.push({ request, steps: committedSteps, why: `its caller got ${code ?? 'an error'}` })
    else if (this.stepsOf({ ...request, number: undefined }) < committedSteps)
      this.world.journal.fail(`${request.plan.id} has fewer steps on disk than its error says`)
  }

  /** An error that may say nothing of what has committed, such as that of a wait. */
  heardOf({ plan }: Request, error: Failure): void {
    const sight = sightIn(error)
    if (sight) this.saw(sight, 'the error')
    else this.mustBeExplained(error, plan)
  }

  /** A job has ended for good, or never was. */
  ended({ plan, number }: Request, steps: number | undefined, why: string): void {
    // All the requests with one key share a job.
    const request = { plan, number: plan.key ? undefined : number }
    this.stopped.push({ request, steps: steps ?? this.stepsOf(request), why })
  }

  progress(sight: Sight): void {
    this.handler.mustBeDurable(sight, 'the progress')
  }

  message(text: string): void {
    const { writes, id } = this.unitOf(text)
    if (writes && this.handler.commitsOf(id) === 0) this.world.journal.fail(`a message of ${id} came before its commit`)
    if (writes && this.messages.has(text)) this.world.journal.fail(`a message of ${id} came twice`)
    this.messages.add(text)
  }

  letter(text: string, id: string): void {
    const unit = this.unitOf(text).id
    if (this.handler.commitsOf(unit) === 0) this.world.journal.fail(`a letter of ${unit} came before its commit`)
    if ((this.letters.get(text) ?? id) !== id) this.world.journal.fail(`a letter of ${unit} was queued twice`)
    this.letters.set(text, id)
  }

  mustBeExplained(error: Failure, plan?: Plan): void {
    if (!(error instanceof TposError && isExplained(error, this.world.scenario)))
      this.world.journal.fail(
        `nothing explains this error${plan ? ` of ${plan.id}` : ''}: ${error.code} ${error.stack}`,
      )
  }

  /** Once all work has ended. */
  audit(): void {
    const { journal, disk, scenario } = this.world
    const committed = new Set<string>()
    for (const { id, writes } of this.plans.all.values()) {
      const commits = writes ? this.handler.commitsOf(id) : 0
      if (commits > 0) committed.add(id)
      if (commits > 1) journal.fail(`${id} committed ${commits} times`)
    }
    for (const { request, steps, why } of this.stopped) {
      const stored = this.stepsOf(request)
      if (stored !== steps) journal.fail(`${request.plan.id} committed ${stored} steps and not ${steps}, though ${why}`)
    }
    this.auditEffects(committed)
    this.handler.limits.audit()
    this.handler.flow.audit()
    const lists = new Map(scenario.lists.map((list) => [list, disk.record<string[]>('lists', list) ?? []]))
    const history = [...Array.from(committed, (id) => this.entryOf(this.plans.get(id))), ...this.readers]
    for (const { kind, ids } of checkHistory(history, lists)) journal.fail(`the history has a ${kind}: ${ids}`)
  }

  /** Jobs, next steps and letters follow from a unit if and only if it committed. */
  private auditEffects(committed: ReadonlySet<string>): void {
    const { journal, disk } = this.world
    const stopped = disk.stoppedJobs()
    for (const job of stopped) {
      const error = job.error ? restoreError(job.error) : undefined
      if (error && !sightIn(error)) this.mustBeExplained(error)
    }
    const hasStopped = ({ id }: Plan): boolean => stopped.some(({ text }) => text.includes(`"${id}"`))
    const follows = (effect: Plan, cause: string, how: 'submit' | Plan['ending']): void => {
      if (committed.has(effect.id) && !committed.has(cause) && effect.key === undefined)
        journal.fail(`${effect.id} committed, and ${cause}, which leads to it, did not`)
      if (how !== 'ask' && committed.has(cause) && !committed.has(effect.id) && !hasStopped(effect))
        journal.fail(`${cause} committed, and its job ${effect.id} was lost`)
    }
    for (const { id, unit, steps, ending, successor } of this.plans.all.values()) {
      if (successor) follows(successor, unit, ending)
      for (const [i, step] of steps.entries()) {
        if (step.verb === 'submit') follows(step.plan, unit, 'submit')
        if (step.verb === 'mail' && committed.has(unit) && !this.letters.has(`${id} ${i}`))
          journal.fail(`a letter of ${unit} was lost`)
      }
    }
  }

  private saw(sight: Sight, where: string): void {
    const { journal } = this.world
    const { id, family } = this.plans.get(sight.plan)
    const { reads } = sight
    this.handler.mustBeDurable(sight, where)
    const name = `${where} of ${id} at ${journal.moment}`
    this.readers.push({ id: name, begin: family.begin, end: journal.moment, outcome: 'yes', appends: [], reads })
  }

  private entryOf(plan: Plan): Entry {
    const { id, family } = plan
    const { reads } = this.world.disk.record('witnesses', id) as Witness
    return { id, begin: family.begin, end: this.ends.get(id), outcome: 'yes', appends: appendsOf(plan), reads }
  }

  /** How many steps of its sequence have committed for this request. */
  private stepsOf({ plan, number }: Request): number {
    return sequenceOf(plan).filter(({ id }) => {
      const witness = this.world.disk.record<Witness>('witnesses', id)
      return witness && (number === undefined || witness.request === number)
    }).length
  }

  private unitOf(message: string): Plan {
    return this.plans.get(this.plans.get(message.split(' ')[0] as string).unit)
  }
}

function appendsOf({ steps }: Plan): string[] {
  return steps.flatMap((step) =>
    step.verb === 'spawn' ? appendsOf(step.plan) : step.verb === 'append' ? step.list : [],
  )
}
