/** A statement as a query builder gives it to a client of the `pg` package. */
export interface SqlQuery {
  text: string
  values?: readonly unknown[] | undefined
  /** `'array'` gives each row as an array, which keeps columns that have the same name apart. */
  rowMode?: 'array' | undefined
  /** Reads each column from PostgreSQL's text, in place of tpos's own parsers. */
  types?: { getTypeParser(oid: number, format: 'text'): (text: string) => unknown } | undefined
  /** Ignored: tpos keeps no prepared statement on a connection. */
  name?: string | undefined
}

export interface SqlResult<Row> {
  rows: Row[]
  rowCount: number
  /** The statement's verb, as in `'UPDATE'`. */
  command: string
  fields: { name: string; dataTypeID: number }[]
}

/** The type of `tx.sql`. */
export interface Sql {
  <Row = Record<string, unknown>>(
    text: TemplateStringsArray,
    ...values: unknown[]
  ): Promise<{ rows: Row[]; rowCount: number }>
  /**
   * `tx.sql` for query builders, called as `query` of a `pg` client is. Never build the text from a user's input.
   *
   * @example
   * const { rows } = await tx.sql.query('SELECT stock FROM items WHERE sku = $1', [sku])
   */
  query<Row = Record<string, unknown>>(
    statement: string | SqlQuery,
    values?: readonly unknown[],
  ): Promise<SqlResult<Row>>
}
