/** Watches many callers' signals, with one listener on each signal however many calls share it. */
export class Signals<T> {
  private readonly watched = new Map<AbortSignal, { readonly members: Set<T>; readonly listener: () => void }>()

  constructor(private readonly onAbort: (member: T) => void) {}

  add(signal: AbortSignal, member: T): void {
    let watch = this.watched.get(signal)
    if (!watch) {
      const members = new Set<T>()
      watch = { members, listener: () => members.forEach(this.onAbort) }
      this.watched.set(signal, watch)
      signal.addEventListener('abort', watch.listener)
    }
    watch.members.add(member)
  }

  remove(signal: AbortSignal, member: T): void {
    const watch = this.watched.get(signal)
    if (!watch?.members.delete(member) || watch.members.size > 0) return
    this.watched.delete(signal)
    signal.removeEventListener('abort', watch.listener)
  }
}
