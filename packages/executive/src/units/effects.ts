import type { Effect, Ids } from '@tpos/link'
import { type Logger, writeLog } from '@tpos/link'
import { badConfig, sizeOf, TposError, tooLarge, utf8Length } from '@tpos/protocol'
import { newJob } from '@tpos/queue'
import type { NewJob } from '@tpos/store'
import type { Authorize, Route, Routes } from '../transaction/route.js'
import { stepOf } from '../transaction/stored-job.js'
import type { Transaction } from '../transaction/transaction.js'
import { type Chain, chainOf } from './chain.js'

const MAX_JOINED = 10_000

type EffectOf<Verb> = Extract<Effect, { verb: Verb }>

export interface EffectsNeeds {
  readonly logger: Logger
  readonly ids: Pick<Ids, 'job' | 'date'>
  /** What may wait in one user's mailbox, and for how long. */
  readonly mailBounds: { readonly maxWaiting: number; readonly expiryMs: number }
  readonly routes: Pick<Routes, 'known'>
  readonly authorize: Authorize
  /** Throws if the job's key is in hand with other input. */
  readonly keys: { checkInput(job: NewJob): void }
  readonly submissions: { warnIfSpent(job: NewJob): Promise<void> }
}

/**
 * Adds to a unit what a handler leaves for its commit: jobs, a next step, a question and letters. Adding an effect may
 * throw to fail the unit.
 */
export class Effects {
  constructor(private readonly needs: EffectsNeeds) {}

  add(transaction: Transaction, effect: Effect): void {
    const chain = chainOf(transaction)
    if (effect.verb === 'submit') this.submit(transaction, chain, effect)
    else if (effect.verb === 'next') this.next(transaction, chain, effect)
    else if (effect.verb === 'join') this.join(transaction, chain, effect)
    else if (effect.verb === 'ask') this.ask(transaction, chain, effect)
    else this.post(chain, effect)
  }

  private submit(transaction: Transaction, chain: Chain, { keyword, value, terms }: EffectOf<'submit'>): void {
    const { root } = chain
    const { user, roles, group, terminalName } = root.options
    const route = this.routeFrom(transaction, keyword)
    const bytes = utf8Length(value)
    if (bytes > route.maxInput) throw tooLarge('input', route.maxInput)
    const options = { group, ...terms, user, roles, terminalName, ...transaction.trace }
    const job = newJob(route, { input: value, context: root.context }, options, this.needs.ids)
    this.needs.keys.checkInput(job)
    chain.unit.spend(bytes + job.terms.length)
    if (job.id === root.job?.id) {
      const advice = `${transaction.name} submitted itself with its own key, so nothing is queued. To repeat a job, give its keyword a \`schedule\`.`
      writeLog(this.needs.logger, 'warn', { id: job.id }, advice)
    }
    if (job.key !== undefined) void this.needs.submissions.warnIfSpent(job)
    chain.submits ??= []
    chain.submits.push(job)
    // A member may still submit after the root has joined.
    if (chain.next?.isJoin) checkJoin(chain, [job])
  }

  private next(transaction: Transaction, chain: Chain, { keyword, value, afterMs }: EffectOf<'next'>): void {
    const route = this.routeFrom(transaction, keyword)
    chain.unit.spend(utf8Length(value))
    chain.next = { step: stepOf(route, chain.root.options, value), delayMs: afterMs }
  }

  private join(transaction: Transaction, chain: Chain, { keyword, value }: EffectOf<'join'>): void {
    const route = this.routeFrom(transaction, keyword)
    chain.unit.spend(utf8Length(value))
    chain.next = { step: stepOf(route, chain.root.options, value), delayMs: 0, isJoin: true }
    checkJoin(chain, chain.submits ?? [])
  }

  private ask(transaction: Transaction, chain: Chain, { keyword, value, prompt, form }: EffectOf<'ask'>): void {
    if (!chain.root.options.dialog)
      throw badConfig(
        `${transaction.name} asks a question, so it needs a terminal. Start it with \`begin\` or \`enter\` on one.`,
      )
    const { fullName } = this.routeFrom(transaction, keyword)
    chain.unit.spend(utf8Length(value) + sizeOf(prompt))
    chain.ask = { prompt, keyword: fullName, state: value, form }
  }

  private post(chain: Chain, { mailbox, value }: EffectOf<'post'>): void {
    chain.unit.spend(mailbox.length + utf8Length(value))
    chain.letters ??= []
    chain.letters.push({ mailbox, value, bounds: mailbox[0] === '$' ? this.needs.mailBounds : undefined })
  }

  /** Where a handler passes work on to. An allowed keyword must not launch a forbidden keyword. */
  private routeFrom({ keyword: own, root }: Transaction, keyword: string): Route {
    const route = this.needs.routes.known(keyword, own.owner)
    this.needs.authorize(route, root.options, 'keyword')
    return route
  }
}

/** Another try would join the same jobs, so a fault here fails a job at once. */
function checkJoin({ root, submits = [] }: Chain, added: readonly NewJob[]): void {
  const own = root.job?.id ?? root.keyed?.id
  const isTooMany = submits.length > MAX_JOINED
  if (!isTooMany && !added.some(({ id }) => id === own)) return
  root.hasBadResult = true
  if (!isTooMany)
    throw badConfig(`${root.name} submitted itself with its own key, and so its \`tx.join\` would never end.`)
  throw new TposError(
    'TOO_LARGE',
    `\`tx.join\` may wait for ${MAX_JOINED} jobs, and ${root.name} submitted ${submits.length}. Submit jobs that each join a share.`,
  )
}
