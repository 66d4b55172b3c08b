import { type Gate, gate } from './gate.js'

/** Counts work under way, so that closing can wait for it. */
export class Outstanding {
  count = 0
  private none: Gate | undefined

  add(): void {
    this.count++
  }

  remove(): void {
    if (--this.count > 0) return
    this.none?.resolve()
    this.none = undefined
  }

  async track<T>(work: Promise<T>): Promise<T> {
    this.add()
    try {
      return await work
    } finally {
      this.remove()
    }
  }

  async finished(): Promise<void> {
    while (this.count > 0) {
      this.none ??= gate()
      await this.none.promise
    }
  }
}
