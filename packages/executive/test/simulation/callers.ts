import type { CallOptions } from '@tpos/executive'
import type { Flow } from './flow.js'
import { MAILBOX, type Sight } from './handler.js'
import type { Failure, Ledger, Request } from './ledger.js'
import type { Life } from './life.js'
import { inputOf, type Plan, type Plans } from './plans.js'
import type { Subject } from './subject.js'
import type { World } from './world.js'

const TERMINALS = ['t1', 't2']
const REDELIVER_MS = 40

/** The program that uses the executive. It tells the ledger all that it hears, and remembers ids across restarts. */
export class Callers {
  private readonly requests: Request[] = []

  constructor(
    private readonly world: World,
    private readonly plans: Plans,
    private readonly ledger: Ledger,
    private readonly flow: Flow,
  ) {}

  call(life: Life, subject: Subject): void {
    const { dice, scenario } = this.world
    const request = this.request(this.newOrRepeated())
    const { plan } = request
    const transferred = scenario.has.once && !plan.key && dice.chance(0.1) ? new ArrayBuffer(8) : undefined
    const input = transferred ? { ...inputOf(plan), transferred } : inputOf(plan)
    const transfer = transferred && [transferred]
    const options = { ...this.termsOf(request), ...this.waysToStop(life, request), ...this.listeners(), transfer }
    this.follow(life, `call ${plan.id}`, request, subject.call(plan.keyword, input, options))
  }

  submit(life: Life, subject: Subject): void {
    const { dice } = this.world
    const request = this.request(this.newOrRepeated())
    const { plan } = request
    const options = {
      ...this.termsOf(request),
      debounce: plan.debounce,
      delay: dice.chance(0.2) ? dice.between(1, 30) : 0,
    }
    plan.isDelayed ||= options.delay > 0
    const queued = ({ id }: { id: string }): void => {
      request.id = id
      if (plan.debounce) this.flow.debounced(id)
      if (dice.chance(0.5)) this.awaitResult(life, subject, request)
    }
    life.track(`submit ${plan.id}`, subject.submit(plan.keyword, inputOf(plan), options), queued, (error) =>
      this.ledger.failed(request, error),
    )
  }

  /** Answers a terminal's prompt if it has one, and otherwise begins a conversation. Two answers may race, as from two lines. */
  converse(life: Life, subject: Subject): void {
    const { dice } = this.world
    const terminal = dice.pick(TERMINALS)
    life.track(
      `look at ${terminal}`,
      life.store.conversations([terminal]),
      ([waiting]) => {
        const answered = dice.chance(0.85) && waiting?.keyword ? waiting : undefined
        const plan = answered ? this.plans.get(JSON.parse(answered.state)) : this.plans.draw(true)
        const request = this.request(plan, true)
        const dialog = answered
          ? { terminal, answers: answered.prompt, state: answered.state }
          : { terminal, replaces: waiting !== undefined }
        const numbered = { id: `t${request.number}`, forgets: undefined }
        const options = { ...this.termsOf(request), ...this.waysToStop(life, request), dialog, numbered }
        this.follow(life, `turn ${plan.id}`, request, subject.admit(plan.keyword, inputOf(plan), options))
      },
      this.explained,
    )
  }

  /** Waits for, looks at, cancels or retries a job whose id it has. */
  attendToJob(life: Life, subject: Subject): void {
    const { dice, scenario } = this.world
    const request = dice.recent(this.requests.filter(({ id }) => id))
    if (!request) return
    const { id = '', plan } = request
    const verb = id.includes('.') ? 'result' : dice.pick(['result', 'status', 'retry', 'cancel', 'cancel'])
    if (verb === 'status') life.track(`status ${plan.id}`, subject.status(id), () => {}, this.explained)
    else if (verb === 'retry') {
      plan.family.retries++
      life.track(`retry ${plan.id}`, subject.retry(id), () => {}, this.explained)
    } else if (verb === 'cancel' && scenario.has.cancels) {
      const cancelled = (did: boolean): unknown => did && this.ledger.ended(request, undefined, 'it was cancelled')
      life.track(`cancel ${plan.id}`, subject.cancel(id), cancelled, this.explained)
    } else this.awaitResult(life, subject, request)
  }

  /** In the calm, with all jobs ended: every id must now tell the truth. */
  askAfterAll(life: Life, subject: Subject): Promise<unknown> {
    let last: Promise<unknown> = Promise.resolve()
    for (const request of this.requests) {
      const { id, plan } = request
      if (!id) continue
      const failed = (error: Failure): void => {
        if (error.code === 'IN_DOUBT') this.world.journal.fail(`${plan.id} is still in doubt in the calm`)
        this.ledger.ended(request, error.committedSteps ?? 0, `\`result\` gave ${error.code ?? 'an error'}`)
      }
      // One at a time, since `maxTasks` limits these too.
      last = last.then(() => {
        const result = subject.result(id)
        life.track(`last word on ${plan.id}`, result, (value) => this.ledger.succeeded(request, value), failed)
        return result.catch(() => {})
      })
    }
    return last
  }

  /** Reads the mailbox for as long as the executive lives, and forgets to acknowledge some letters. */
  readMail(life: Life, subject: Subject): void {
    const { dice } = this.world
    const read = async (): Promise<void> => {
      for await (const { id, value, ack } of subject.mailbox(MAILBOX, undefined, REDELIVER_MS)) {
        this.ledger.letter(value as string, id)
        if (this.world.isCalm || dice.chance(0.8)) life.track(`ack ${id}`, ack(), () => {}, this.explained)
      }
    }
    const again = (error: Failure): void => {
      this.explained(error)
      life.host.schedule(10, () => life.isClosing || this.readMail(life, subject))
    }
    read().catch(again)
  }

  private readonly explained = (error: Failure): void => this.ledger.mustBeExplained(error)

  private awaitResult(life: Life, subject: Subject, request: Request): void {
    const { deadline, signal } = this.waysToStop(life)
    life.track(
      `result ${request.plan.id}`,
      subject.result(request.id as string, { deadline, signal }),
      (value) => this.ledger.succeeded(request, value),
      (error) => this.ledger.heardOf(request, error),
    )
  }

  private follow(life: Life, what: string, request: Request, outcome: Promise<unknown>): void {
    const { ledger, world } = this
    const succeeded = (value: unknown): void => {
      if (value === undefined) world.journal.fail(`${what} lost its result`)
      if (request.mustFail) world.journal.fail(`${what} went on after its signal had aborted`)
      ledger.succeeded(request, value)
    }
    life.track(what, outcome, succeeded, (error) => ledger.failed(request, error))
  }

  private newOrRepeated(): Plan {
    const { dice } = this.world
    return (dice.chance(0.25) && dice.recent(this.plans.keyed)) || this.plans.draw(false)
  }

  private request(plan: Plan, isShared = plan.key !== undefined): Request {
    const request = { plan, number: isShared ? this.requests.length : undefined }
    this.requests.push(request)
    return request
  }

  private termsOf({ plan, number }: Request): Pick<CallOptions, 'user' | 'group' | 'key' | 'priority' | 'context'> {
    const { dice } = this.world
    const priority = dice.chance(0.2) ? dice.pick([0, 50, 100]) : undefined
    return { user: plan.family.user, group: plan.group, key: plan.key, priority, context: number }
  }

  private waysToStop({ host }: Life, request?: Request): { deadline?: number; signal?: AbortSignal } {
    const { dice, scenario, journal } = this.world
    const deadline = scenario.has.deadlines && dice.chance(0.25) ? 1 + dice.around(15) : undefined
    if (!scenario.has.cancels || !dice.chance(0.25)) return { deadline }
    const controller = new AbortController()
    host.schedule(dice.around(dice.pick([1, 5, 20])), () => {
      journal.note('a signal aborts')
      if (request) this.ledger.signalled(request)
      controller.abort('no longer wanted')
    })
    return { deadline, signal: controller.signal }
  }

  private listeners(): CallOptions {
    return {
      onMessage: (text) => this.ledger.message(text as string),
      onProgress: (sight) => this.ledger.progress(sight as Sight),
    }
  }
}
