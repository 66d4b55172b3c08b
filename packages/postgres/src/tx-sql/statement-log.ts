import { createHash } from 'node:crypto'
import { type Encoded, toText } from '@tpos/protocol'
import type { SqlStatement } from '@tpos/store'

const digestOf = (result: Encoded): string => createHash('sha256').update(toText(result)).digest('base64')

/**
 * The statements of a unit, each with a digest of its result. The unit's `maxUnit` bounds the log.
 *
 * PostgreSQL fails some transactions that share only an index page, and a `rerun: false` handler cannot start again.
 * But if the statements give the same results in a new transaction, the handler's one run is just as good for that
 * transaction.
 */
export class StatementLog {
  private readonly entries: [statement: SqlStatement, digest: string][] = []

  add(statement: SqlStatement, result: Encoded): void {
    this.entries.push([statement, digestOf(result)])
  }

  /**
   * Runs the statements in order, for as long as each gives the result that it gave before. Returns whether all did.
   */
  async replay(run: (statement: SqlStatement) => Promise<Encoded>): Promise<boolean> {
    for (const [statement, digest] of this.entries) if (digestOf(await run(statement)) !== digest) return false
    return true
  }
}
