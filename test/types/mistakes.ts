// Each marked line is a mistake, and types.test.ts checks that the compiler's error for it holds the mark's words.
// It is compiled alone, since `TypeChecks` binds the whole program.

import { createExecutive } from 'tpos'
import { defineProcessor } from 'tpos/processor'

declare module 'tpos/processor' {
  interface TypeChecks {
    keywords: true
  }
  interface Keywords {
    FEE: { input: number; result: number }
    SHIP: unknown
  }
}

defineProcessor({
  name: 'orders',
  keywords: {
    async RIGHT(cents: number, tx) {
      tx.submit('SHIP', await tx.spawn('FEE', cents))
      return [tx.next('SHIP'), tx.join('SHIP'), tx.ask('Sure?', 'SHIP')][cents]
    },
    SUBMIT: (_, tx) => tx.submit('SHOP'), // error: "SHOP"
    SPAWN: (_, tx) => tx.spawn('FEES', 1), // error: "FEES"
    NEXT: (_, tx) => tx.next('SHOP'), // error: "SHOP"
    JOIN: (_, tx) => tx.join('SHOP'), // error: "SHOP"
    ASK: (_, tx) => tx.ask('Sure?', 'SHOP'), // error: "SHOP"
  },
})

defineProcessor({ name: 'x', keywords: { A: { timout: 5, run: () => 1 } } }) // error: NoSuchSetting<"timout">
defineProcessor({ name: 'x', keywords: { A: { attempts: 5, run: (n: number, tx) => n + tx.id } } }) // error: NoSuchSetting<"attempts">
defineProcessor({ name: 'x', priorty: 1, keywords: { A: () => 1 } }) // error: Did you mean to write 'priority'?
defineProcessor({ name: 'x', keywords: { A: { limit: { runing: 1 }, run: () => 1 } } }) // error: NoSuchSetting<"runing">
defineProcessor({ name: 'x', keywords: { A: { schedule: { every: 5, timezone: 'UTC' }, run: () => 1 } } }) // error: NoSuchSetting<"timezone">
defineProcessor({ name: 'x', keywords: { A: { limit: [{ rate: '1/s', max: 1 }], run: () => 1 } } }) // error: NoSuchSetting<"max">
await createExecutive({ processors: [{ module: 'x', maxCopys: 1 }] }) // error: 'maxCopys' does not exist
