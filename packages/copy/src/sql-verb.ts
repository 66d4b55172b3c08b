import type { SqlQuery, SqlResult } from '@tpos/processor'
import { badConfig, checkOptions, checks, type Encoded, encode, show, TposError } from '@tpos/protocol'
import type { Run } from './run.js'

/**
 * These statements would end the unit's transaction, weaken it, or leave something on the connection for the next unit.
 */
const FORBIDDEN =
  /^(begin|start|commit|end|abort|rollback|savepoint|release|prepare|reset|discard|listen|set(?!\s+(local(?!\s+"?transaction)|constraints)\b))\b/i

const OPENS_TRANSACTION = /^(begin|start|savepoint)\b/i
/** PostgreSQL's protocol counts a statement's values in 16 bits. */
const MAX_VALUES = 65_535

const QUERY = {
  text: checks.when<string>('text', (value) => typeof value === 'string'),
  values: checks.anything,
  rowMode: checks.oneOf('array'),
  types: checks.when<SqlQuery['types']>(
    'an object with a `getTypeParser` method',
    (value) => typeof Object(value).getTypeParser === 'function',
  ),
  name: checks.anything,
}

/** Gives the text past white space, semicolons and comments, which may nest. */
function firstWords(text: string): string {
  let rest = text
  for (let depth = 0; ; ) {
    const [token] = (depth > 0 ? /^(\/\*|\*\/|[^/*]+|.)/s : /^(\/\*|[\s;]+|--[^\r\n]*)/).exec(rest) ?? []
    if (!token) return rest
    if (token === '/*') depth++
    else if (token === '*/') depth--
    rest = rest.slice(token.length)
  }
}

/** `tx.sql`, the template tag. */
export function sql(run: Run, parts: unknown, values: unknown[]): Promise<unknown> {
  if (!Array.isArray(parts) || !('raw' in parts))
    throw badConfig(
      '`tx.sql` is a template tag, so that values stay out of the text. Write tx.sql`…`, without parentheses, or use `tx.sql.query(text, values)`.',
    )
  // A backslash that JavaScript cannot read, as in '\1', leaves only the raw text.
  const text = parts.map((part, i) => `${i > 0 ? `$${i}` : ''}${part ?? (parts.raw as string[])[i]}`).join('')
  return run.askOfHostedUnit({ verb: 'sql', text, value: checkStatement(run, text, values) })
}

/** `tx.sql.query`, which takes what query builders give to a client of the `pg` package. */
export function query(run: Run, statement: unknown, givenValues: unknown): Promise<unknown> {
  if (typeof Object(statement).submit === 'function')
    throw badConfig('`tx.sql.query` cannot run a cursor or a stream. Read the rows in pages, with LIMIT.')
  const given = typeof statement === 'object' ? statement : { text: statement }
  const { text, values: ownValues, rowMode, types } = checkOptions(given, QUERY, '`tx.sql.query`')
  const values = givenValues ?? ownValues ?? []
  if (text === undefined) throw badConfig('`tx.sql.query` needs the text of a statement.')
  if (!Array.isArray(values)) throw badConfig(`the values of \`tx.sql.query\` must be an array, not ${show(values)}.`)
  // A builder may wrap what is thrown in an error of its own, which would hide the cause from the caller.
  if (OPENS_TRANSACTION.test(firstWords(text)))
    run.abort(
      badConfig(
        `${run.keyword.name} opened a transaction of its own through \`tx.sql.query\`. All of a handler's statements already commit together, so run them without \`db.transaction()\`, BEGIN or SAVEPOINT.`,
      ),
    )
  const value = checkStatement(run, text, values)
  const result = run
    .askOfHostedUnit({ verb: 'sql', text, value, columns: types ? 'text' : 'parsed' })
    .then((answer) => shapeRows(answer as SqlResult<unknown[]>, rowMode, types))
  // As with the tag, a statement's failure goes to the caller, whether or not the handler looks at this promise.
  result.catch(() => {})
  return result
}

function shapeRows(
  answer: SqlResult<unknown[]>,
  rowMode: SqlQuery['rowMode'],
  types: SqlQuery['types'],
): SqlResult<unknown> {
  const { fields } = answer
  const parsers = types && fields.map(({ dataTypeID }) => types.getTypeParser(dataTypeID, 'text'))
  const rows = answer.rows.map((given) => {
    const row = parsers?.map((parse, i) => (given[i] === null ? null : parse(given[i] as string))) ?? given
    return rowMode === 'array' ? row : Object.fromEntries(fields.map(({ name }, i) => [name, row[i]]))
  })
  return { ...answer, rows }
}

/** Checks a statement and its values, and gives the values encoded. */
function checkStatement(run: Run, text: string, values: unknown[]): Encoded {
  const [forbidden] = FORBIDDEN.exec(firstWords(text)) ?? []
  if (forbidden)
    throw badConfig(
      `\`tx.sql\` cannot run ${forbidden.toUpperCase()}: tpos begins and ends the transaction, and its connection is shared. SET LOCAL is allowed.`,
    )
  if (text.includes('\0')) throw new TposError('BAD_VALUE', 'the text of an SQL statement may not hold NUL.')
  if (values.length > MAX_VALUES)
    throw new TposError(
      'TOO_LARGE',
      `an SQL statement may have 65,535 values, and this one has ${values.length}. Split it, or pass an array as one value.`,
    )
  const odd = values.findIndex((value) => value === undefined || value instanceof Map || value instanceof Set)
  if (odd >= 0)
    throw new TposError(
      'BAD_VALUE',
      `value ${odd + 1} of \`tx.sql\` is ${show(values[odd])}, which SQL has no form for. Use null, an array or an object.`,
    )
  return encode(values, 'values', run.keyword.maxUnit)
}
