import { exponential, randomStream } from '../../../lab/src/random.js'

/** Every choice of a run, drawn from its seed. */
export class Dice {
  readonly fraction: () => number

  constructor(seed: number) {
    this.fraction = randomStream(seed, 'executive')
  }

  chance(probability: number): boolean {
    return this.fraction() < probability
  }

  /** A whole number. Both ends are included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1))
  }

  /** `undefined` only if there is nothing to pick. */
  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.fraction() * items.length)] as T
  }

  /** One of the last few items, since a race needs work that is still under way. */
  recent<T>(items: readonly T[]): T | undefined {
    return items[Math.max(0, items.length - 1 - Math.floor(this.around(3)))]
  }

  weighted<T>(choices: readonly (readonly [weight: number, choice: T])[]): T {
    let left = this.fraction() * choices.reduce((sum, [weight]) => sum + weight, 0)
    for (const [weight, choice] of choices) {
      left -= weight
      if (left < 0) return choice
    }
    throw new Error('no choice has any weight')
  }

  /** Mostly below `mean`, and sometimes several times that. */
  around(mean: number): number {
    return mean * exponential(this.fraction)
  }

  hex(bytes: number): string {
    let text = ''
    while (text.length < 2 * bytes) text += this.between(0x10000, 0x1ffff).toString(16).slice(1)
    return text.slice(0, 2 * bytes)
  }
}
