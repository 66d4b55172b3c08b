import type { Chance } from './chance.js'
import type { Time } from './time.js'

/** Makes the ids that go into the store. */
export class Ids {
  constructor(
    private readonly time: Pick<Time, 'date'>,
    private readonly chance: Pick<Chance, 'hex'>,
  ) {}

  /** Milliseconds since 1970, on the clock that the ids go by. */
  date(): number {
    return this.time.date()
  }

  /** Job ids rise with time, which keeps the inserts of one group together in the index. */
  job(): string {
    return `j${Math.floor(this.time.date()).toString(36).padStart(9, '0')}${this.chance.hex(10)}`
  }

  /** Names a question to a terminal, in the shape of a UUID. */
  prompt(): string {
    return this.chance.hex(16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
  }
}
