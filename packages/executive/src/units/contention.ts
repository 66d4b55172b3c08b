import type { Footprint, SealedUnit } from '@tpos/store'
import { Forecast, type Sample } from './forecast.js'

/** The rates are means over about this many runs. */
const MEMORY = 32
/** The share of runs that clash at which a measure begins, and at which it ends. */
const TURNS = { from: 0.1, until: 0.01 }
const FORECAST = { from: 0.2, until: 0.05 }
/** The share of runs that must be quick for them to take turns, with a quick one counting four times. */
const QUICK = { from: 0.8, until: 0.5 }

/**
 * What to do for a keyword whose runs keep meeting on the same records. Quick runs take turns, each reading
 * ahead of the last, since one thread runs them as fast as the store can commit. A slow run queues for its
 * records before it starts.
 */
export class Contention {
  /**
   * The keyword has reported progress, used SQL or spawned a member that runs once. What such runs show must be
   * durable.
   */
  needsDurable = false
  /** The keyword has spawned a member, which moves a unit to the host. */
  spawns = false
  takesTurns = false
  private clashes = 0
  private quick = 0
  private forecast: Forecast | undefined

  get hasForecast(): boolean {
    return this.forecast?.isReady ?? false
  }

  /** A run has ended. The run `clashed` if it lost, or would have but for a reservation or for reading ahead. */
  observe(sample: Sample, unit: SealedUnit, clashed: boolean, isQuick: boolean, mayRerun: boolean): void {
    this.clashes += (Number(clashed) - this.clashes) / MEMORY
    // A slow run among quick runs has mostly just lost its CPU for a moment.
    this.quick += (Number(isQuick) - this.quick) / (isQuick ? MEMORY / 4 : MEMORY)
    const { clashes, quick, takesTurns } = this
    this.takesTurns =
      mayRerun && !this.needsDurable && isAbove(quick, QUICK, takesTurns) && isAbove(clashes, TURNS, takesTurns)
    if (this.takesTurns || !isAbove(clashes, FORECAST, this.forecast !== undefined)) this.forecast = undefined
    else {
      this.forecast ??= new Forecast()
      this.forecast.learn(sample, unit)
    }
  }

  /** The records that a call is likely to need. */
  footprintOf(sample: Sample): Footprint | undefined {
    return this.forecast?.footprintOf(sample)
  }
}

function isAbove(share: number, { from, until }: typeof TURNS, wasAbove: boolean): boolean {
  return share > (wasAbove ? until : from)
}
