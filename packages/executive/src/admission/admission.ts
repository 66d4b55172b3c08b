import type { Scheduler } from '@tpos/kernel'
import type { Logger } from '@tpos/link'
import { type Service, takeOver } from '@tpos/link'
import { type Gate, gate, TposError, type TraceContext, toText } from '@tpos/protocol'
import type { Principal } from '@tpos/queue'
import { keyOf } from '@tpos/queue'
import type { Clock } from '../host/clock.js'
import type { Closing } from '../host/closing.js'
import type { Loop } from '../host/loop.js'
import { encodeSent } from '../transaction/call.js'
import { type CallOptions, type CheckedCallOptions, checkCallOptions } from '../transaction/call-options.js'
import { closedError, overloaded } from '../transaction/refusals.js'
import type { Authorize, Route } from '../transaction/route.js'
import type { Terminator } from '../transaction/terminator.js'
import { Transaction } from '../transaction/transaction.js'
import type { InputSpace } from './input-space.js'
import type { Keys } from './keys.js'
import type { RouteTable } from './route-table.js'

const RESOLVED = Promise.resolve()

export interface AdmissionNeeds {
  readonly clock: Pick<Clock, 'read'>
  readonly loop: Pick<Loop, 'advanceSoon'>
  readonly closing: Closing
  readonly logger: Logger
  readonly scheduler: Pick<Scheduler<Transaction>, 'admit' | 'hasRoom' | 'isHalfFull'>
  readonly terminator: Pick<Terminator, 'watch'>
  readonly routes: Pick<RouteTable, 'find' | 'route' | 'maxInput'>
  readonly authorize: Authorize
  readonly inputSpace: Pick<InputSpace, 'snapshot'>
  readonly keys: Pick<Keys, 'enter'>
  readonly limitGate: { enter(call: Transaction): void; isFull(route: Route, options: CheckedCallOptions): boolean }
  readonly jobVerbs: { hasRoom(bytes: number): boolean }
  readonly observer: {
    admitted(transaction: Transaction, parent: TraceContext | undefined): void
    turnedAway(error: unknown): void
  }
}

/** Takes calls in: checks them, encodes their input and gives them to the scheduler. */
export class Admission {
  private readiness: Gate | undefined

  constructor(private readonly needs: AdmissionNeeds) {}

  call(keyword: string, input: unknown, options?: CallOptions): Promise<unknown> {
    try {
      const route = this.route(keyword)
      const checked = checkCallOptions(options)
      if (route.roles) this.needs.authorize(route, checked, 'program')
      return this.admit(route, input, checked)
    } catch (error) {
      return this.refuse(error)
    }
  }

  /** Throws unless a call for the keyword can be taken now. */
  route(keyword: string): Route {
    if (this.isClosed) throw closedError()
    return this.needs.routes.route(keyword)
  }

  /** For a caller whose authority has been checked. Throws to refuse the call. */
  admit(route: Route, input: unknown, checked: CheckedCallOptions): Promise<unknown> {
    const { priority, user, group, deadline = checked.softDeadline, estimateMs, key, context } = checked
    if (route.scheduled.held && this.needs.scheduler.isHalfFull)
      throw new TposError(
        'OVERLOADED',
        `${route.fullName} is paused, and the executive has no room for more of its calls.`,
      )
    if (route.limits && this.needs.scheduler.isHalfFull && this.needs.limitGate.isFull(route, checked))
      throw new TposError(
        'OVERLOADED',
        `${route.fullName} is at its limit, and the executive has no room for more calls that wait.`,
      )
    const transaction = new Transaction(
      route,
      encodeSent(route, input, context, key !== undefined, route.owner.isolation === 'thread'),
      checked,
      this.needs.logger,
    )
    if (key !== undefined) transaction.keyed = keyOf(route, user, key, toText(transaction.input))
    const now = this.needs.clock.read()
    const terms = {
      priority,
      user: user || undefined,
      group,
      bytes: transaction.bytes,
      estimateMs,
      deadline: deadline === undefined ? undefined : now + deadline,
    }
    const task = this.needs.scheduler.admit(transaction.keyword.scheduled, transaction, now, terms)
    if (!task) throw overloaded(`${transaction.name} was refused`)
    transaction.admitted(task)
    transaction.isTransferred = takeOver(transaction.input, transaction.movable, this.needs.inputSpace.snapshot)
    this.needs.terminator.watch(transaction)
    if (transaction.keyed) this.needs.keys.enter(transaction)
    else if (route.limits) this.needs.limitGate.enter(transaction)
    const promise = transaction.promise()
    this.needs.observer.admitted(transaction, checked.trace)
    this.needs.loop.advanceSoon()
    return promise
  }

  refuse(error: unknown): Promise<never> {
    this.needs.observer.turnedAway(error)
    return Promise.reject(error)
  }

  /** Runs a service transaction, if a processor has that service. */
  async serve(
    name: Service,
    input: unknown,
    principal: Principal & Pick<CheckedCallOptions, 'context' | 'dialog'> = {},
  ): Promise<unknown> {
    if (this.needs.closing.isStopping) throw closedError()
    return this.needs.routes.find(name) && this.admit(this.needs.routes.route(name), input, principal)
  }

  ready(): Promise<void> {
    if (this.isClosed) return Promise.reject(closedError())
    if (this.hasRoom()) return RESOLVED
    this.readiness ??= gate()
    return this.readiness.promise
  }

  /** Answers the callers who await `ready`, if there is room by now or the executive is closing. */
  review(): void {
    if (!this.readiness) return
    if (this.isClosed) this.readiness.reject(closedError())
    else if (this.hasRoom()) this.readiness.resolve()
    else return
    this.readiness = undefined
  }

  private get isClosed(): boolean {
    return this.needs.closing.closesAt !== undefined
  }

  /** Room for the largest input that any keyword takes, so that the next call is sure to be admitted. */
  private hasRoom(): boolean {
    return (
      this.needs.scheduler.hasRoom(this.needs.routes.maxInput) &&
      this.needs.jobVerbs.hasRoom(this.needs.routes.maxInput)
    )
  }
}
