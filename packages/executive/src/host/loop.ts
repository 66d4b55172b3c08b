import type { Clock } from './clock.js'
import type { Closing } from './closing.js'

const RESOLVED = Promise.resolve()

/** Decides when the scheduler gets its next pass. A room reports an event to the scheduler, and then asks for a pass here. */
export class Loop {
  private isDue = false

  constructor(
    private readonly clock: Pick<Clock, 'read' | 'hurry'>,
    private readonly closing: Closing,
    private readonly pass: () => void,
  ) {}

  /** Makes a pass now. Not for use from within the scheduler, or while a link is delivering. */
  advance(): void {
    if (!this.closing.isStopping) this.pass()
  }

  /** Makes a pass once the present synchronous work is done. Calls made together thus go in order of priority, and share a dispatch. */
  advanceSoon(): void {
    if (this.isDue || this.closing.isStopping) return
    this.isDue = true
    this.clock.hurry('working')
    void RESOLVED.then(this.advanceNow)
  }

  /** For the start of an answer from the store, or of a timer: what follows needs the present time, and then a pass. */
  readonly wake = (): void => {
    this.clock.read()
    this.advanceSoon()
  }

  private readonly advanceNow = (): void => {
    this.isDue = false
    this.clock.read()
    this.advance()
  }
}
