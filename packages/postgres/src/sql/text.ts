// Builds SQL statements with values written safely into their text.
/** SQL that is safe to send. */
export class Sql {
  constructor(readonly text: string) {}
}

/**
 * Writes values into a statement. tpos sends each of its transactions as one message, and such a message cannot have
 * parameters. The gain is that a node that freezes or dies is never in the middle of a transaction, and holds no lock.
 *
 * A string becomes text, and any other object jsonb.
 */
export function sql(parts: TemplateStringsArray, ...values: (Sql | string | number | object)[]): Sql {
  return new Sql(parts.reduce((text, part, i) => text + literal(values[i - 1] as object) + part))
}

function literal(value: Sql | string | number | object): string {
  if (value instanceof Sql) return value.text
  if (typeof value === 'number') return `(${Math.min(Math.ceil(value), Number.MAX_SAFE_INTEGER)})`
  if (typeof value === 'string') return `E'${value.replace(/['\\]/g, '$&$&')}'`
  // With every dollar escaped, nothing in the JSON can end the quotation.
  return `$j$${JSON.stringify(value).replaceAll('$', '\\u0024')}$j$::jsonb`
}

/** Quotes a name, which `readAddress` must have checked. */
export function identifier(name: string): Sql {
  return new Sql(`"${name}"`)
}

/** The members of an array of strings, for `= ANY`. */
export function texts(values: readonly string[]): Sql {
  return sql`(ARRAY(SELECT jsonb_array_elements_text(${values})))`
}
