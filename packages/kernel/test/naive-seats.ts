/**
 * The rules for seats as they read, on a plain list. A waiter is either a demand that never fits, with a `bypass`
 * count, or a call for a loaded processor, which may be `resident` or have tenure until `tenuredUntil`.
 */
export class NaiveSeats {
  queue = []
  counts = { bypasses: 0, tenureBypasses: 0 }

  /** A recalled call joins again as the same object, and so in its old place. */
  join(waiter) {
    if (waiter.bypass !== undefined) Object.assign(waiter, { left: waiter.bypass, passedBy: new Set() })
    this.queue.push(waiter)
    this.queue.sort((a, b) => b.priority - a.priority || a.id - b.id)
  }

  cancel(waiter) {
    this.queue = this.queue.filter((other) => other !== waiter)
  }

  /** Seats the first call that may pass all whom it overtakes, again and again. One processor's calls keep their order. */
  grant(now) {
    const isSpared = (demand, call) => now < call.tenuredUntil && demand.priority === call.priority && demand.bypass > 0
    const isNext = (call) => !call.passedBy && call === this.queue.find(({ processor }) => processor === call.processor)
    const mayGo = (call) => isNext(call) && this.overtakenBy(call).every((it) => it.left > 0 || isSpared(it, call))
    const granted = []
    for (let call = this.queue.find(mayGo); call; call = this.queue.find(mayGo)) {
      for (const demand of this.overtakenBy(call)) {
        demand.passedBy.add(call)
        this.counts.bypasses++
        if (isSpared(demand, call)) this.counts.tenureBypasses++
        else demand.left--
      }
      this.cancel(call)
      granted.push(call)
    }
    return granted
  }

  /** A seat in a resident copy overtakes nobody, and no call overtakes the same demand twice. */
  overtakenBy(call) {
    if (call.resident) return []
    return this.queue.slice(0, this.queue.indexOf(call)).filter(({ passedBy }) => passedBy && !passedBy.has(call))
  }
}
