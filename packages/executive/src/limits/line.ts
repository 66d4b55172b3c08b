/** The waiters of one limit: the most urgent first, groups in turn, and each group in order of arrival. */
export class Line<T> {
  size = 0
  /** The most urgent first. A group moves to the end of its map when it has had its turn. */
  private readonly levels: { readonly priority: number; readonly groups: Map<string, Set<T>> }[] = []

  add(waiter: T, priority: number, group: string): void {
    let level = this.levels.find((each) => each.priority === priority)
    if (!level) {
      level = { priority, groups: new Map() }
      this.levels.push(level)
      this.levels.sort((a, b) => b.priority - a.priority)
    }
    if (!level.groups.get(group)?.add(waiter)) level.groups.set(group, new Set([waiter]))
    this.size++
  }

  get first(): T | undefined {
    return this.levels[0]?.groups.values().next().value?.values().next().value
  }

  /** `hadTurn`: the waiter goes on, so its group goes to the back. */
  remove(waiter: T, priority: number, group: string, hadTurn: boolean): void {
    const at = this.levels.findIndex((each) => each.priority === priority)
    const groups = this.levels[at]?.groups
    const waiters = groups?.get(group)
    if (!groups || !waiters?.delete(waiter)) return
    this.size--
    if (waiters.size === 0 || hadTurn) groups.delete(group)
    if (waiters.size > 0 && hadTurn) groups.set(group, waiters)
    if (groups.size === 0) this.levels.splice(at, 1)
  }
}
