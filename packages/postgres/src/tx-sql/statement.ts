import { decode, type Encoded, encode, formatSize, TposError } from '@tpos/protocol'
import type { SqlStatement } from '@tpos/store'
import pg from 'pg'
import { parserOf } from './values.js'

const ROW_BYTES = 16

interface CopyingConnection {
  sendCopyFail(reason: string): void
  sync(): void
}

/**
 * One statement of `tx.sql`. The statement goes by the extended protocol, which refuses a text with several statements.
 */
class Statement extends pg.Query {
  /**
   * Refuses COPY FROM STDIN. The driver's own refusal sends no Sync, without which the server would answer nothing
   * more.
   */
  handleCopyInResponse(connection: CopyingConnection): void {
    connection.sendCopyFail('`tx.sql` has no data to give it. Use INSERT.')
    connection.sync()
  }
}

/**
 * Runs one statement of `tx.sql`. Rows are counted as they come, so that a huge result fails its unit and not the
 * process. `onTooLarge` must end the connection, since the server is still sending.
 */
export async function runStatement(
  client: pg.ClientBase,
  { text, values, columns, maxBytes }: SqlStatement,
  onTooLarge: () => void,
): Promise<Encoded> {
  const rows: object[] = []
  let bytes = 0
  let isTooLarge = false
  const getTypeParser = (oid: number): ((raw: string) => unknown) => {
    const parse = columns === 'text' ? String : parserOf(oid)
    return (raw) => {
      bytes += raw.length
      return parse(raw)
    }
  }
  const statement = new Statement({
    text,
    values: decode(values),
    types: { getTypeParser },
    rowMode: columns && 'array',
    queryMode: 'extended',
  } as pg.QueryConfig)
  const result = await new Promise<object>((resolve, reject) => {
    statement.on('error', reject).on('end', ({ rowCount, command, fields }) => {
      const description = columns && {
        command: command ?? '',
        fields: fields.map(({ name, dataTypeID }) => ({ name, dataTypeID })),
      }
      resolve({ rows, rowCount: rowCount ?? 0, ...description })
    })
    statement.on('row', (row) => {
      bytes += ROW_BYTES
      if (bytes <= maxBytes) rows.push(row)
      else if (!isTooLarge) {
        isTooLarge = true
        const problem = `the rows of \`tx.sql\` are larger than the ${formatSize(maxBytes)} that the transaction may still read.`
        reject(new TposError('TOO_LARGE', `${problem} Use LIMIT, or raise the keyword's \`maxUnit\`.`))
        onTooLarge()
      }
    })
    client.query(statement)
  })
  return encode(result, 'the result of `tx.sql`', maxBytes)
}
