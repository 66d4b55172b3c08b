// What the terminals ask for. They do not pause to think, and each request picks its warehouse and district afresh.
import { DISTRICTS } from './keys.js'
import { lastName, nameCount, skewed } from './population.js'

/** Gives a function that draws the next `[keyword, input]`, in the mix 45, 43, 4, 4, 4. */
export function requests(random, scale) {
  const { warehouses, items, customers } = scale
  let payments = 0
  const chance = (percent) => random(1, 100) <= percent
  const another = (w) => (warehouses === 1 ? w : ((w - 1 + random(1, warehouses - 1)) % warehouses) + 1)
  const customerNumber = () => skewed(random, 1023, 1, customers)
  const customer = (w, d) =>
    chance(60) ? { w, d, last: lastName(skewed(random, 255, 0, nameCount(scale) - 1)) } : { w, d, c: customerNumber() }

  function newOrder(w, d) {
    const lines = Array.from({ length: random(5, 15) }, () => ({
      i: skewed(random, 8191, 1, items),
      supplier: chance(1) ? another(w) : w,
      quantity: random(1, 10),
    }))
    // An unknown item on the last line rolls the order back after all its other work.
    if (chance(1)) lines.at(-1).i = items + 1
    return { w, d, c: customerNumber(), lines }
  }

  function payment(w, d) {
    const payer = chance(15) ? customer(another(w), random(1, DISTRICTS)) : customer(w, d)
    return { id: ++payments, w, d, payer, amount: random(100, 500_000) }
  }

  return () => {
    const [w, d, percentile] = [random(1, warehouses), random(1, DISTRICTS), random(1, 100)]
    if (percentile <= 45) return ['newOrder', newOrder(w, d)]
    if (percentile <= 88) return ['payment', payment(w, d)]
    if (percentile <= 92) return ['orderStatus', customer(w, d)]
    if (percentile <= 96) return ['delivery', { w, carrier: random(1, 10) }]
    return ['stockLevel', { w, d, threshold: random(10, 20) }]
  }
}
