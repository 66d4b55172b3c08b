import type { Tx } from '@tpos/processor'
import type { Feature } from './scenario.js'
import type { World } from './world.js'

interface Effect {
  key?: string
  /** How often the outside world has seen it. */
  count: number
  /** What a handler has been given for it. */
  value?: number
}

/** Trouble that can come between an effect and its record. */
// biome-ignore format: a list of words
const CRASHES: Feature[] = ['crashes', 'restarts', 'lostCopies', 'slowHandlers', 'diskFaults', 'storeDeaths']

/** The outside world of `tx.once`. */
export class Effects {
  private readonly effects = new Map<string, Effect>()
  private readonly byKey = new Map<string, Effect>()

  constructor(private readonly world: World) {}

  async cause(name: string, ms: number, tx: Tx<unknown>): Promise<void> {
    const { journal, scenario } = this.world
    const fail = (how: string): void => journal.fail(`the effect ${name} ${how}`)
    // Requests that share a plan differ in their context.
    const identity = `${name} ${tx.context}`
    const effect = this.effects.get(identity) ?? { count: 0 }
    this.effects.set(identity, effect)
    const value = await tx.once(name, async (key) => {
      if ((effect.key ?? key) !== key) fail('got a second key')
      if (tx.jobId && (this.byKey.get(key) ?? effect) !== effect && !isShared(tx)) fail('got the key of another')
      if (effect.value !== undefined) fail('ran again after a handler had been given its value')
      effect.key = key
      this.byKey.set(key, effect)
      if (ms > 0) await tx.sleep(ms)
      journal.note(`effect ${name}`)
      if (++effect.count > 1 && !CRASHES.some((feature) => scenario.has[feature])) fail('was repeated with no crash')
      return journal.moment
    })
    if ((effect.value ?? value) !== value) fail('had two values')
    effect.value = value
  }
}

/** Requests with one key are one piece of work, and may share the keys of its effects. */
const isShared = (tx: Tx<unknown>): boolean => tx.context !== undefined
