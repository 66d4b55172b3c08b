import { badConfig, encode, show, TposError } from '@tpos/protocol'
import type { Run } from './run.js'

/**
 * These statements would end the unit's transaction, weaken it, or leave something on the connection for the next unit.
 */
const FORBIDDEN =
  /^(begin|start|commit|end|abort|rollback|savepoint|release|prepare|reset|discard|listen|set(?!\s+(local(?!\s+"?transaction)|constraints)\b))\b/i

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

/** `tx.sql`: checks a statement and its values, and sends them to the host. */
export function sql(run: Run, parts: unknown, values: unknown[]): Promise<unknown> {
  if (!Array.isArray(parts) || !('raw' in parts))
    throw badConfig(
      '`tx.sql` is a template tag, so that values stay out of the text. Write tx.sql`…`, without parentheses.',
    )
  // A backslash that JavaScript cannot read, as in '\1', leaves only the raw text.
  const text = parts.map((part, i) => `${i > 0 ? `$${i}` : ''}${part ?? (parts.raw as string[])[i]}`).join('')
  const [forbidden] = FORBIDDEN.exec(firstWords(text)) ?? []
  if (forbidden)
    throw badConfig(
      `\`tx.sql\` cannot run ${forbidden.toUpperCase()}: tpos begins and ends the transaction, and its connection is shared. SET LOCAL is allowed.`,
    )
  const odd = values.findIndex((value) => value === undefined || value instanceof Map || value instanceof Set)
  if (odd >= 0)
    throw new TposError(
      'BAD_VALUE',
      `value ${odd + 1} of \`tx.sql\` is ${show(values[odd])}, which SQL has no form for. Use null, an array or an object.`,
    )
  return run.askOfHostedUnit({ verb: 'sql', text, value: encode(values, 'values', run.keyword.maxUnit) })
}
