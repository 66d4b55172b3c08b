// The verbs that act on the unit. Arguments are checked here, where a mistake has the handler's stack.

import { checkTiming, delay, type Effect, JOB_OPTIONS } from '@tpos/link'
import {
  badConfig,
  borrow,
  checkOptions,
  encode,
  encodeToSend,
  readForm,
  show,
  TposError,
  toText,
} from '@tpos/protocol'
import { ABSENT, readScan, recordId } from '@tpos/store'
import { NextStep, type Postponement } from './next-step.js'
import { resultFault } from './result-faults.js'
import type { Run } from './run.js'

export function get(run: Run, table: string, key: unknown): Promise<unknown> {
  return run.unit.get(recordId(table, key))
}

export function scan(run: Run, table: string, options: unknown): Promise<unknown> {
  return run.unit.scan(readScan(table, options))
}

export function put(run: Run, table: string, key: string, value: unknown): void {
  const id = recordId(table, key)
  if (value === undefined) throw new TposError('BAD_VALUE', 'a record cannot be `undefined`. Use `tx.delete`.')
  run.unit.put(id, stored(run, value, 'value'))
}

export function remove(run: Run, table: string, key: string): void {
  run.unit.put(recordId(table, key), ABSENT)
}

export function add(run: Run, table: string, key: string, step: number): void {
  const id = recordId(table, key)
  if (!Number.isSafeInteger(step))
    throw new TposError('BAD_VALUE', `\`tx.add\` takes a whole number, not ${show(step)}.`)
  run.unit.add(id, step)
}

/** Not a plain promise, so that awaiting it calls `then`, and the wait can be reported to the host. */
class MemberResult extends Promise<unknown> {
  onAwait: (() => void) | undefined

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<A, B>(
    onResult?: ((result: unknown) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.onAwait?.()
    this.onAwait = undefined
    return super.then(onResult, onError)
  }
}

export function spawn(run: Run, keyword: string, input: unknown): Promise<unknown> {
  const value = encodeToSend(input, 'input', run.keyword.maxUnit)
  const answer = run.askOfHostedUnit({
    verb: 'spawn',
    keyword: named(keyword),
    value,
    messages: run.output?.messages.splice(0) ?? [],
  })
  const ask = run.asks
  const result = new MemberResult((resolve, reject) => answer.then(resolve, reject))
  // The chain's failure goes to the caller, whether or not the handler looks at this promise.
  result.catch(() => {})
  result.onAwait = () => run.awaits(ask)
  return result
}

export function submit(run: Run, keyword: string, input: unknown, options: unknown = {}): void {
  const terms = checkOptions(options, JOB_OPTIONS, '`tx.submit`')
  checkTiming(terms, '`tx.submit`')
  run.unit.effect({ verb: 'submit', keyword: named(keyword), value: stored(run, input, 'input'), terms })
}

export function next(run: Run, keyword: string, state: unknown, options: unknown = {}): NextStep {
  const { after = 0 } = checkOptions(options, { after: delay }, '`tx.next`')
  return goOn(run, { verb: 'next', keyword: named(keyword), value: stateOf(run, state), afterMs: after })
}

export function join(run: Run, keyword: string, state: unknown): NextStep {
  return goOn(run, { verb: 'join', keyword: named(keyword), value: stateOf(run, state) })
}

export function postpone(run: Run, duration: unknown): NextStep {
  const delayMs = delay.read(duration)
  if (delayMs === undefined) throw badConfig(`\`tx.postpone\` takes ${delay.expected}, not ${show(duration)}.`)
  if (run.extras?.jobId === undefined)
    throw badConfig(
      `${run.keyword.name} was called, and only a job can use \`tx.postpone\`. Submit it, or use \`tx.next\` with \`after\`.`,
    )
  return goOn(run, { verb: 'postpone', delayMs })
}

export function ask(run: Run, prompt: unknown, keyword: string, state: unknown, given: unknown): NextStep {
  const form = given === undefined ? undefined : readForm(given)
  // The form goes to the terminal with the prompt, and so has the same limit.
  if (form) borrow(form, 'form', run.keyword.maxOutput)
  return goOn(run, {
    form,
    verb: 'ask',
    keyword: named(keyword),
    value: stored(run, state, 'state'),
    prompt: encode(prompt, 'prompt', run.keyword.maxOutput),
  })
}

function goOn(run: Run, request: Extract<Effect, { verb: 'next' | 'join' | 'ask' }> | Postponement): NextStep {
  if (run.extras?.isMember) {
    const text = `${run.keyword.name} was spawned, so it cannot use \`tx.${request.verb}\`: it commits together with the handler that spawned it.`
    throw resultFault(badConfig(text))
  }
  run.goesOnBy = request.verb
  return new NextStep(request)
}

/** The handler's work is done by the time that it gives a state. */
function stateOf(run: Run, state: unknown): string {
  try {
    return stored(run, state, 'state')
  } catch (error) {
    throw resultFault(error)
  }
}

function stored(run: Run, value: unknown, name: string): string {
  return toText(borrow(value, name, run.keyword.maxUnit))
}

function named(keyword: unknown): string {
  if (typeof keyword === 'string') return keyword
  throw new TposError('UNKNOWN_KEYWORD', `a keyword must be text, not ${show(keyword)}.`)
}
