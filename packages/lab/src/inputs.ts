// The inputs that a load test sends to real processors.

import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { badConfig, messageOf, show } from '@tpos/protocol'
import type { Plan } from './plan.js'
import { randomStream } from './random.js'
import type { Job } from './workload.js'

/** What is known of a call that a load test is about to send. */
export interface LoadCall {
  /** As the workload spells it. */
  readonly keyword: string
  /** Counts the calls of one run from 0. */
  readonly index: number
  /** A stand-in, which is the same for all calls of one user. */
  readonly user: string | undefined
  /** Stand-ins for the records that the call wrote in a trace, or has in a scenario. Calls that shared a record share one. */
  readonly records: readonly string[]
  /** The scenario's `input` for the keyword. */
  readonly input: unknown
  /** From 0 up to 1. The same seed gives the same numbers. */
  random(): number
}

/** Gives a call's input, or a promise of it. */
export type MakeInput = (call: LoadCall) => unknown

export async function importInput(given: MakeInput | string | URL): Promise<MakeInput> {
  if (typeof given === 'function') return given
  const url = given instanceof URL || given.startsWith('file:') ? given : pathToFileURL(resolve(given))
  const module = await import(String(url)).catch((error) => {
    throw badConfig(`cannot load the input module ${show(String(given))}: ${messageOf(error)}`)
  })
  // A compiler's CommonJS has its default export one level down.
  const make = module.default?.default ?? module.default
  if (typeof make === 'function') return make
  throw badConfig(`the input module ${show(String(given))} must have a function as its default export.`)
}

/** For one run. If `make` throws, the error has the code `NO_INPUT`. */
export function inputsOf(plan: Plan, make: MakeInput | undefined, seed = 1): (job: Job) => unknown {
  if (!make) return (job) => plan.keywords[job.keyword]?.input
  const random = randomStream(seed, 'input')
  let index = 0
  return async ({ keyword: place, user, writes = [] }) => {
    const { name: keyword = '', input } = plan.keywords[place] ?? {}
    try {
      return await make({ keyword, index: index++, user, records: writes, input, random })
    } catch (error) {
      throw Object.assign(new Error(`making the input of ${keyword} threw: ${messageOf(error)}`), { code: 'NO_INPUT' })
    }
  }
}
