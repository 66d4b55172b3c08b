// How the values in the rows of `tx.sql` are formatted by the server, and parsed by the driver.
import { badConfig } from '@tpos/protocol'
import pg from 'pg'
import { sql } from '../sql/text.js'

type Parser = (raw: string) => unknown

/**
 * Sets the forms in which the driver reads and writes values, whatever the role or the database prefers. `ISO` on its
 * own does not change the order in which the server reads a day and a month.
 */
export const OUTPUT_FORMATS = sql`SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres;
  SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = hex; SET LOCAL array_nulls = on`

/** By oid: `interval[]` and `numeric[]` are read as `text[]`. */
const AS_TEXT: Record<number, number> = { [pg.types.builtins.INTERVAL]: pg.types.builtins.TEXT, 1187: 1009, 1231: 1009 }
/** The oids of `date`, `timestamp` and `timestamptz`, and of their arrays. */
const DATES = [1082, 1114, 1184, 1182, 1115, 1185]

/**
 * The driver's own parser, except where that parser would lose digits, make a class that cannot cross threads, or give
 * null for a date.
 */
export function parserOf(oid: number): Parser {
  const parse: Parser = pg.types.getTypeParser(AS_TEXT[oid] ?? oid)
  if (!DATES.includes(oid)) return parse
  return (raw) => {
    if (/\d{4}-\d\d-\d\d/.test(raw) || !/\d{4}/.test(raw)) return parse(raw)
    throw badConfig(
      `\`tx.sql\` cannot read the date "${raw.slice(0, 40)}". Leave DateStyle at ISO, or cast the date to text.`,
    )
  }
}
