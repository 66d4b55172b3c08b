// Compiled against the built package by types.test.ts, and never run.

import { createExecutive, type Policy, type Prefixed, TposError } from 'tpos'
import { defineProcessor, type Tx } from 'tpos/processor'
import { createProducer } from 'tpos/producer'
import { testProcessor } from 'tpos/testing'
import * as v from 'valibot'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

const bank = defineProcessor({
  name: 'bank',
  setup: async (options: { rate: number }) => ({ rate: options.rate }),
  teardown: (shared) => expectTypeOf(shared).toEqualTypeOf<{ rate: number }>(),
  keywords: {
    BALANCE: (input: { account: string }, tx) => input.account.length * tx.shared.rate,
    TRANSFER: {
      priority: 80,
      input: z.object({ cents: z.string().transform(Number) }),
      async run(input, tx) {
        expectTypeOf(input).toEqualTypeOf<{ cents: number }>()
        expectTypeOf(tx.shared).toEqualTypeOf<{ rate: number }>()
        return { moved: input.cents }
      },
    },
    NAME: { input: v.string(), output: z.number().transform(String), run: (name) => name.length },
    PING: () => 'pong',
    PLAIN: { run: (n: number, tx: Tx) => [n, tx.id] },
  },
})
const mail = defineProcessor({ name: 'mail', keywords: { SEND: (to: string) => to === '' } })

const policy: Policy = { name: 'shortest', rank: (waiter) => waiter.keyword.estimateMs }
const tp = await createExecutive<typeof bank | typeof mail | Prefixed<'eu.', typeof mail>>({
  processors: ['x'],
  policy,
})
expectTypeOf(await tp.call('BALANCE', { account: 'a' })).toEqualTypeOf<number>()
expectTypeOf(await tp.call('TRANSFER', { cents: '5' }, { priority: 1 })).toEqualTypeOf<{ moved: number }>()
expectTypeOf(await tp.call('NAME', 'a')).toEqualTypeOf<string>()
expectTypeOf(await tp.call('PING')).toEqualTypeOf<string>()
expectTypeOf(await tp.call('PLAIN', 1)).toEqualTypeOf<number[]>()
expectTypeOf(await tp.call('eu.SEND', 'a')).toEqualTypeOf<boolean>()
// @ts-expect-error: no such keyword
await tp.call('BALANCES', { account: 'a' })
// @ts-expect-error: the schema takes text
await tp.call('TRANSFER', { cents: 5 })
// @ts-expect-error: it needs an input
await tp.call('SEND')

const untyped = await createExecutive({ processors: ['x'] })
expectTypeOf(await untyped.call('ANYTHING', 1, { onProgress: (done: number) => done })).toBeUnknown()

const harness = await testProcessor(bank, { options: { rate: 1 } })
expectTypeOf(await harness.call('BALANCE', { account: 'a' })).toEqualTypeOf<number>()
// @ts-expect-error: `setup` takes a number
await testProcessor(bank, { options: { rate: '1' } })

// @ts-expect-error: a misspelt setting
defineProcessor({ name: 'x', priorty: 1, keywords: { A: () => 1 } })

// @ts-expect-error: a misspelt setting of a keyword
defineProcessor({ name: 'x', keywords: { A: { timout: 5, run: (n: number) => n } } })
// @ts-expect-error: the schema gives text
defineProcessor({ name: 'x', keywords: { A: { input: z.string(), run: (n: number) => n } } })
// @ts-expect-error: the result must be a number
defineProcessor({ name: 'x', keywords: { A: { output: z.number(), run: (n: number) => `${n}` } } })

const state = z.object({ is: z.enum(['open', 'shut']), at: z.tuple([z.date()]).optional() })
defineProcessor({ name: 'x', keywords: { A: { output: state, run: async () => ({ is: 'open', at: [new Date()] }) } } })

export const asUser = (user: string | undefined) => tp.call('PING', undefined, { user })
export const isOverloaded = (error: unknown) => error instanceof TposError && error.code === 'OVERLOADED'

declare module 'tpos/processor' {
  interface Tables {
    accounts: { cents: number }
  }
  interface Keywords {
    FEE: { input: { cents: number }; result: number }
  }
}

const steps = defineProcessor({
  name: 'steps',
  keywords: {
    async FIRST(account: string, tx) {
      expectTypeOf(await tx.get('accounts', account)).toEqualTypeOf<{ cents: number } | undefined>()
      expectTypeOf(await tx.scan('accounts')).toEqualTypeOf<[string, { cents: number }][]>()
      expectTypeOf(await tx.get('other', account)).toEqualTypeOf<unknown>()
      expectTypeOf(await tx.get<number>('other', account)).toEqualTypeOf<number | undefined>()
      expectTypeOf(await tx.spawn('FEE', { cents: 1 })).toEqualTypeOf<number>()
      tx.put('other', account, 1)
      tx.submit('OTHER')
      tx.submit('FEE', { cents: 1 }, { delay: '1s' })
      // @ts-expect-error: not an account
      tx.put('accounts', account, 1)
      // @ts-expect-error: not its input
      tx.submit('FEE', 'x')
      // @ts-expect-error: it needs input
      await tx.spawn('FEE')
      return account ? tx.next('SECOND', { n: 1 }, { after: '1s' }) : 5
    },
    SECOND: (_: undefined, tx: Tx<{ n: number }>) => tx.state?.n,
    CHECKED: { output: z.number(), run: (_, tx) => tx.next('SECOND') },
    PARSED: { output: z.number(), run: (text: string) => JSON.parse(text) },
  },
})
const stepper = await createExecutive<typeof steps>({ processors: ['x'], store: ':memory:' })
expectTypeOf(await stepper.call('FIRST', 'a', { key: 'k' })).toEqualTypeOf<unknown>()
expectTypeOf(await stepper.call('SECOND')).toEqualTypeOf<number | undefined>()
expectTypeOf(await stepper.call('PARSED', '1')).toEqualTypeOf<number>()
expectTypeOf(await stepper.submit('FIRST', 'a', { delay: 5 })).toEqualTypeOf<{ id: string }>()
// @ts-expect-error: the input is text
await stepper.submit('FIRST', 1)

const jobs = defineProcessor({
  name: 'jobs',
  limit: { running: 2 },
  keywords: {
    TICK: { schedule: { every: '1m' }, limit: [{ rate: '1/s' }], run: () => 1 },
    async PAY(cents: number, tx) {
      const charge = await tx.once('charge', async (key) => ({ key, isBusy: cents > 0 }))
      return charge.isBusy ? tx.postpone('1s') : charge.key
    },
  },
})
declare const isOn: boolean
defineProcessor({
  name: 'chosen',
  keywords: {
    A: {
      limit: isOn ? { running: 1 } : [{ rate: '1/s' }, { running: 2, name: 'x' }],
      run: (n: number, tx) => n + tx.id,
    },
    B: { limit: JSON.parse('{}'), schedule: { every: 5, input: { any: 1 } }, run: () => 1 },
  },
})
expectTypeOf(await (await testProcessor(jobs)).call('PAY', 1)).toEqualTypeOf<string>()
const producer = await createProducer<typeof jobs>()
await producer.submit('PAY', 1, { group: 'g', at: new Date(), debounce: 'd', retries: 1, timeout: '1s' })
await producer.schedule('tick', 'TICK', { cron: '@daily' })
// @ts-expect-error: a misspelt keyword
await producer.submit('PAID', 1)
// @ts-expect-error: PAY needs an input
await producer.schedule('pay', 'PAY', { every: '1m' })
// @ts-expect-error: only a keyword has a schedule
defineProcessor({ name: 'p', schedule: { every: '1m' }, keywords: { A: () => 1 } })
