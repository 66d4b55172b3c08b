// `tx.once`, as far as the copy goes. The host remembers the values, and says whether an effect is to run.
import type { OnceAnswer, Request } from '@tpos/link'
import { badConfig, borrow, checks, decode, messageOf, show, TposError, toText } from '@tpos/protocol'
import { resultFault } from './result-faults.js'

/** What one run has done with `tx.once`. */
export interface RunEffects {
  /** The names that have given a value. */
  readonly given: Set<string>
  /** The tickets whose effect has not begun, though the host may think so. The run's end reports them. */
  readonly unbegun: Set<number>
}

/** What `tx.once` uses of a run. */
interface OnceRun {
  effects: RunEffects | undefined
  readonly ended: boolean
  readonly reason: TposError | undefined
  readonly hasReadAhead: boolean
  readonly keyword: { readonly name: string; readonly maxOutput: number }
  readonly host: {
    reportEffect(ticket: number, value: string | undefined): void
    log(run: OnceRun, level: 'warn', fields: object, message: string): void
  }
  ask(request: Request): Promise<unknown>
  abort(reason: TposError): never
  endedError(): TposError
}

let lastTicket = 0

export async function once(run: OnceRun, name: string, effect: (key: string) => unknown): Promise<unknown> {
  if (checks.storedName.read(name) === undefined)
    throw badConfig(`the name for \`tx.once\` must be ${checks.storedName.expected}, not ${show(name)}.`)
  if (typeof effect !== 'function')
    throw badConfig(
      `\`tx.once\` takes a function after the name, not ${show(effect)}. Write \`tx.once(name, (key) => …)\`.`,
    )
  const ticket = ++lastTicket
  run.effects ??= { given: new Set(), unbegun: new Set() }
  const { given, unbegun } = run.effects
  unbegun.add(ticket)
  const answer = await askHost(run, name, ticket)
  if (run.ended) throw run.reason ?? run.endedError()
  unbegun.delete(ticket)
  if (given.has(name)) run.host.log(run, 'warn', {}, repeatAdvice(run, name))
  if ('key' in answer) await perform(run, name, ticket, () => effect(answer.key))
  if (run.ended) throw run.reason ?? run.endedError()
  given.add(name)
  // The host answers once the value is safe. The handler gets the value as a rerun would, decoded afresh.
  const { value } = 'key' in answer ? ((await askHost(run, name, ++lastTicket)) as { value: string }) : answer
  return decode(value)
}

function askHost(run: OnceRun, name: string, ticket: number): Promise<OnceAnswer> {
  return run.ask({ verb: 'once', name, ticket, hasReadAhead: run.hasReadAhead }) as Promise<OnceAnswer>
}

/** Reports how the effect ended even if the run has been stopped meanwhile, since the effect has then still happened. */
async function perform(run: OnceRun, name: string, ticket: number, effect: () => unknown): Promise<void> {
  let result: unknown
  try {
    result = await effect()
  } catch (error) {
    run.host.reportEffect(ticket, undefined)
    throw error
  }
  try {
    run.host.reportEffect(ticket, toText(borrow(result, 'value', run.keyword.maxOutput)))
  } catch (cause) {
    run.host.reportEffect(ticket, '')
    const text = `the effect ${show(name)} has run, and is remembered as \`undefined\`, since its value is not plain data or is too large: ${messageOf(cause)}`
    run.abort(resultFault(new TposError(cause instanceof TposError ? cause.code : 'BAD_VALUE', text, { cause })))
  }
}

function repeatAdvice({ keyword }: OnceRun, name: string): string {
  return `${keyword.name} gave \`tx.once\` the name ${show(name)} again, so that effect does not run. In a loop, put the item's id in the name.`
}
