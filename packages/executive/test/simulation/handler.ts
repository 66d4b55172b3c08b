import type { Tx } from '@tpos/processor'
import { Effects } from './effects.js'
import { Flow } from './flow.js'
import { LimitChecks } from './limit-checks.js'
import { groupOf, inputOf, isOnce, type Plan, type Plans } from './plans.js'
import type { World } from './world.js'

export const MAILBOX = 'box'

/** What a run saw of the lists, without its own unit's appends. It is a handler's result, prompt, progress or error. */
export interface Sight {
  readonly plan: string
  readonly reads: [list: string, units: string[]][]
}

/** Stored by each unit that writes. `request` is the number that its caller gave as `context`, if any. */
export interface Witness extends Sight {
  readonly request: number | null
  /** The journal's moment when the run started. */
  readonly run: number
}

/** The one handler of every keyword. It carries out a plan, and checks what a handler is promised. */
export class Handler {
  readonly started = new Set<Plan>()
  /** Of handlers with `rerun: false` or transferred input, for each plan and request. */
  private readonly starts = new Map<string, number>()

  readonly limits: LimitChecks
  readonly flow: Flow
  private readonly effects: Effects

  constructor(
    private readonly world: World,
    private readonly plans: Plans,
  ) {
    this.limits = new LimitChecks(world, plans)
    this.flow = new Flow(world, plans)
    this.effects = new Effects(world)
  }

  readonly run = (input: { plan: string; transferred?: unknown } | undefined, tx: Tx<string | undefined>): unknown => {
    const id = tx.state ?? input?.plan
    if (id === undefined) return 'well'
    const plan = this.plans.get(id)
    const sight: Sight = { plan: id, reads: [] }
    this.world.journal.note(`start ${id}`, plan.keyword)
    const run = this.world.journal.moment
    this.started.add(plan)
    if (tx.group !== groupOf(plan)) this.world.journal.fail(`${id} ran in the group ${tx.group}`)
    if (plan.unit === id) {
      this.limits.started(plan, tx, run)
      this.flow.started(plan, input, tx)
    }
    if (isOnce(plan) || input?.transferred) this.countStart(plan, tx)
    return plan.steps.length === 0 ? this.end(plan, sight, tx, run) : this.takeSteps(plan, sight, tx, run)
  }

  commitsOf(unit: string): number {
    return this.world.disk.record<number>('commits', unit) ?? 0
  }

  mustBeDurable({ plan, reads }: Sight, where: string): void {
    for (const [, units] of reads) {
      const last = units.at(-1)
      if (last && this.commitsOf(last) === 0)
        this.world.journal.fail(`${where} of ${plan} shows a write of ${last}, which is not on disk`)
    }
  }

  private countStart(plan: Plan, tx: Tx<unknown>): void {
    const name = `${plan.id} ${tx.context}`
    const starts = (this.starts.get(name) ?? 0) + 1
    this.starts.set(name, starts)
    if (starts > 1 + plan.family.retries + this.flow.postponementsOf(plan.unit))
      this.world.journal.fail(`${plan.id} may run only once, and started twice`)
  }

  private async takeSteps(plan: Plan, sight: Sight, tx: Tx<unknown>, run: number): Promise<unknown> {
    const see = (list: string, value: unknown): string[] => {
      // Further up the list, the unit's own id is the append of another request for the same plan.
      const units = ((value ?? []) as string[]).filter((unit, i, all) => unit !== plan.unit || i < all.length - 1)
      sight.reads.push([list, units])
      if (isOnce(plan)) this.mustBeDurable(sight, 'a read under `rerun: false`')
      return units
    }
    for (const [i, step] of plan.steps.entries()) {
      switch (step.verb) {
        case 'read':
          see(step.list, await tx.get('lists', step.list))
          break
        case 'append':
          tx.put('lists', step.list, [...see(step.list, await tx.get('lists', step.list)), plan.unit])
          break
        case 'scan': {
          const rows = new Map(await tx.scan('lists'))
          for (const list of this.world.scenario.lists) see(list, rows.get(list))
          break
        }
        case 'sleep':
          await tx.sleep(step.ms)
          break
        case 'yield':
          await tx.yield()
          break
        case 'progress':
          tx.progress(sight)
          break
        case 'message':
          tx.send(`${plan.id} ${i}`)
          break
        case 'mail':
          tx.send(`${plan.id} ${i}`, { to: MAILBOX })
          break
        case 'effect':
          await this.effects.cause(`${plan.id} ${i}`, step.ms, tx)
          break
        case 'submit': {
          const { keyword, key, debounce, group } = step.plan
          const ownGroup = group === plan.group ? undefined : group
          tx.submit(keyword, inputOf(step.plan), { delay: step.delayMs, key, debounce, group: ownGroup })
          break
        }
        case 'spawn': {
          const read = step.meanwhile && tx.get('lists', step.meanwhile)
          const member = tx.spawn(step.plan.keyword, inputOf(step.plan))
          if (step.meanwhile) see(step.meanwhile, await read)
          if (step.isAwaited) sight.reads.push(...((await member) as Sight).reads)
        }
      }
    }
    return this.end(plan, sight, tx, run)
  }

  private end(plan: Plan, sight: Sight, tx: Tx<unknown>, run: number): unknown {
    const { id, ending, successor, delayMs, writes } = plan
    this.limits.ended(run)
    if (writes) {
      tx.add('commits', id, 1)
      tx.put('witnesses', id, { ...sight, request: tx.context ?? null, run })
    }
    if (ending === 'throw' || (ending === 'flaky' && tx.attempt === 1)) throw new Error(JSON.stringify(sight))
    if (ending === 'abort') tx.abort(JSON.stringify(sight))
    if (ending === 'postpone' && this.flow.postpones(plan, tx)) return tx.postpone(delayMs)
    if (!successor) return sight
    const { keyword, id: state } = successor
    if (ending === 'join') return tx.join(keyword, state)
    return ending === 'next' ? tx.next(keyword, state, { after: delayMs }) : tx.ask(sight, keyword, state)
  }
}

/** What a handler had seen when it threw this error, if a handler did. */
export function sightIn({ message }: { message: string }): Sight | undefined {
  return message.startsWith('{"plan"') ? JSON.parse(message) : undefined
}
