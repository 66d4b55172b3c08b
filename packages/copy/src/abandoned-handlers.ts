import { SETTLE_MS, type Time } from '@tpos/link'

/**
 * Counts the handlers that go on after their transactions were stopped. No handler is referenced, so a stuck handler
 * can be collected.
 */
export class AbandonedHandlers {
  private count = 0
  private onSettled: (() => void) | undefined

  constructor(private readonly time: Pick<Time, 'after'>) {}

  add(): void {
    this.count++
  }

  remove(): void {
    if (--this.count === 0) this.onSettled?.()
  }

  /** Resolves when all the handlers have returned or thrown, or after `SETTLE_MS`. */
  async settled(): Promise<void> {
    if (this.count === 0) return
    await new Promise<void>((resolve) => {
      const timer = this.time.after(SETTLE_MS, resolve)
      this.onSettled = (): void => {
        timer.cancel()
        resolve()
      }
    })
  }
}
