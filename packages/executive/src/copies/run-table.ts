const MAX_RUN = 2 ** 30 - 1

/**
 * Numbers the runs in a copy and finds them again. A Map would do, but under this much coming and going
 * its discarded tables keep finished calls alive into the old generation, which doubles the cost of a call.
 */
export class RunTable<T extends { run: number }> {
  size = 0
  /** Indexed by the low bits of the run number, and never more than half full. */
  private slots: (T | undefined)[] = new Array(16).fill(undefined)
  private lastRun = 0

  /** Numbers the member, by setting its `run`. */
  add(member: T): void {
    if (++this.size * 2 > this.slots.length) this.grow()
    do this.lastRun = this.lastRun === MAX_RUN ? 1 : this.lastRun + 1
    while (this.slots[this.slotOf(this.lastRun)])
    member.run = this.lastRun
    this.slots[this.slotOf(member.run)] = member
  }

  get(run: number): T | undefined {
    const member = this.slots[this.slotOf(run)]
    return member?.run === run ? member : undefined
  }

  remove(member: T): void {
    this.slots[this.slotOf(member.run)] = undefined
    this.size--
  }

  values(): T[] {
    return this.slots.filter((member) => member !== undefined)
  }

  private slotOf(run: number): number {
    return run & (this.slots.length - 1)
  }

  private grow(): void {
    const members = this.values()
    this.slots = new Array(this.slots.length * 2).fill(undefined)
    for (const member of members) this.slots[this.slotOf(member.run)] = member
  }
}
