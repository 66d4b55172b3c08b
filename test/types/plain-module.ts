import { createExecutive } from 'tpos'
import type { Prefixed } from 'tpos/processor'
import { testProcessor } from 'tpos/testing'
import { expectTypeOf } from 'vitest'
import * as worker from './worker.js'

const tp = await createExecutive<typeof worker>({ processors: [] })
expectTypeOf(await tp.call('worker', { a: 1, b: 2 })).toEqualTypeOf<number>()
expectTypeOf(await tp.call('shout', 'a')).toEqualTypeOf<string>()
expectTypeOf(await tp.call('who')).toEqualTypeOf<string | undefined>()
// @ts-expect-error: the input is text
await tp.call('shout', 1)

const named = await createExecutive<{ worker: typeof worker.default } | Prefixed<'x.', Omit<typeof worker, 'default'>>>(
  {
    processors: [],
  },
)
expectTypeOf(await named.call('worker', { a: 1, b: 2 })).toEqualTypeOf<number>()
expectTypeOf(await named.call('x.shout', 'a')).toEqualTypeOf<string>()
// @ts-expect-error: a constant is no keyword
await named.call('x.limit')

expectTypeOf(await (await testProcessor(worker, { name: 'worker' })).call('shout', 'a')).toEqualTypeOf<string>()
const single = await testProcessor(worker.default, { name: 'add' })
expectTypeOf(await single.call('add', { a: 1, b: 2 })).toEqualTypeOf<number>()
