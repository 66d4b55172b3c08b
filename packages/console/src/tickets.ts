import { randomUUID } from 'node:crypto'
import { show, TposError } from '@tpos/protocol'

const MAX_KEPT = 100

/** The outcomes of the latest commands that outlasted their request, for the master to ask for again. */
export class Tickets {
  private readonly outcomes = new Map<unknown, Promise<unknown>>()

  issue(outcome: Promise<unknown>): string {
    const ticket = randomUUID()
    this.outcomes.set(ticket, outcome)
    if (this.outcomes.size > MAX_KEPT) this.outcomes.delete(this.outcomes.keys().next().value)
    return ticket
  }

  outcomeOf(ticket: unknown): Promise<unknown> {
    const outcome = this.outcomes.get(ticket)
    if (outcome) return outcome
    throw new TposError(
      'IN_DOUBT',
      `this executive does not know the ticket ${show(ticket)}. The command may be going on at another node, or may have stopped part way at a restart. The backlog shows how far it has got.`,
    )
  }
}
