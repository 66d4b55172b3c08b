// Compiled against the built package by types.test.ts, and never run.

import { createExecutive, type Executive, type InputOf, type JobId, type KeywordOf } from 'tpos'
import { connect } from 'tpos/client'
import { defineProcessor } from 'tpos/processor'
import { createProducer } from 'tpos/producer'
import { testProcessor } from 'tpos/testing'
import { expectTypeOf } from 'vitest'

const shop = defineProcessor({
  name: 'shop',
  keywords: {
    COUNT: async (text: string) => text.length,
    STATE: () => ({ is: 'open' }),
    FIND: (id: number) => (id > 0 ? id : undefined),
    STEP: (_: undefined, tx) => tx.next('STATE'),
  },
})
type Shop = typeof shop

const tp = await createExecutive<Shop>({ processors: ['x'] })
const producer = await createProducer<Shop>()
const harness = await testProcessor(shop)
const terminal = await connect<Shop>('ws://localhost')

const { id } = await tp.submit('COUNT', 'a')
const state = await tp.submit('STATE')
expectTypeOf(id).toEqualTypeOf<JobId<'COUNT', number>>()
expectTypeOf(await tp.result(id, { deadline: '1s' })).toEqualTypeOf<number>()
expectTypeOf(await producer.result((await producer.submit('STATE')).id)).toEqualTypeOf<{ is: string }>()
expectTypeOf(await harness.result((await harness.submit('FIND', 1)).id)).toEqualTypeOf<number | undefined>()
expectTypeOf(await terminal.result((await terminal.submit('COUNT', 'a')).id)).toEqualTypeOf<number>()
expectTypeOf(await terminal.result(state.id)).toEqualTypeOf<{ is: string }>()
expectTypeOf(await tp.result((await tp.submit('STEP')).id)).toBeUnknown()
expectTypeOf(await Promise.all([id, state.id].map((each) => tp.result(each)))).toEqualTypeOf<
  (number | { is: string })[]
>()
// @ts-expect-error: the result is a number
export const wrong: string = await tp.result(id)

// Any string is an id, and a caller may name the result's type.
expectTypeOf(await tp.result('from a URL')).toBeUnknown()
expectTypeOf(await tp.result<string>(id)).toEqualTypeOf<string>()
export const named: boolean = await tp.result(String(id))
export const narrowed: { is: 'open' | 'shut' } = await tp.result(state.id)
export const wait = <T>(job: string): Promise<T> => tp.result<T>(job)
export const inferred = <T>(job: string): Promise<T> => tp.result(job)

// An id is a string wherever one is used.
let latest = id
latest = state.id
latest = 'text'
const ids = [id]
ids.push(state.id, latest.toUpperCase())
export const byId: Record<string, boolean> = { [id]: new Set([id]).has('text') || id === state.id }
export const isKnown = byId[id]
export const standIn: Pick<Executive<Shop>, 'submit' | 'result'> = {
  submit: async () => ({ id: 'text' }),
  result: async <Result>() => 1 as Result,
}
export async function queue<P, K extends KeywordOf<P>>(
  on: Executive<P>,
  keyword: K,
  input: InputOf<P, K>,
): Promise<string> {
  const job = await on.submit(keyword, ...([input] as never))
  await on.result(job.id)
  await on.cancel(job.id)
  return job.id
}
export const untyped: Executive = await createExecutive({ processors: ['x'] })
expectTypeOf(await untyped.submit('ANY')).toEqualTypeOf<{ id: string }>()
