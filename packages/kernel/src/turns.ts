import type { Player, Task } from './task.js'

interface Level {
  /** The latest turn that has been granted. */
  served: number
  readonly groups: Map<string, Player>
  readonly anonymous: Player
}

/**
 * Lets groups take turns within a priority. A task's group is its user, unless it has one of its own. Each arrival gets the turn after its group's last one, or
 * after the one now being served, so a newcomer joins a flood near its front and not at its end.
 */
export class Turns {
  private readonly levels: Level[] = Array.from({ length: 101 }, () => ({
    served: 0,
    groups: new Map(),
    anonymous: { lastTurn: 0, waiting: 0 },
  }))

  join<T>(task: Task<T>): void {
    const level = this.levels[task.priority] as Level
    let player = task.group === undefined ? level.anonymous : level.groups.get(task.group)
    if (!player) {
      player = { lastTurn: 0, waiting: 0 }
      level.groups.set(task.group as string, player)
    }
    // Other processors' grants move `served` on while this one's lane stands still.
    const head = task.processor.lane.head
    const serving = head?.priority === task.priority ? Math.min(level.served, head.turn) : level.served
    task.turn = player.lastTurn = Math.max(player.lastTurn, serving) + 1
    task.player = player
    player.waiting++
  }

  leave<T>(task: Task<T>, granted: boolean): void {
    const { player } = task
    if (!player) return
    const level = this.levels[task.priority] as Level
    if (granted && task.turn > level.served) level.served = task.turn
    task.player = undefined
    if (--player.waiting > 0) return
    player.lastTurn = 0
    if (task.group !== undefined) level.groups.delete(task.group)
  }
}
