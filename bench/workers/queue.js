import { defineProcessor } from 'tpos/processor'

/** All threads share this clock, so the results show the order in which jobs ran. */
const stamp = (n) => [n, Number(process.hrtime.bigint() / 1000n)]

export default defineProcessor({
  name: 'queue',
  keywords: {
    plain: stamp,
    ordered: {
      limit: { running: 1, perGroup: true },
      // A postponed job holds up the rest of its group.
      run: (n, tx) => (n === 'hold' ? tx.postpone('1h') : stamp(n)),
    },
    failing: (_, tx) => tx.abort('on purpose'),
    rare: stamp,
    async steps(a, tx) {
      const b = await tx.once('first', async () => a + 1)
      const c = await tx.once('second', async () => b + 1)
      return tx.once('third', async () => c + 1)
    },
  },
})
