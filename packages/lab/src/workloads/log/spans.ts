import { type Cell, cellSetter, type Table } from '../table.js'
import { findColumn } from './columns.js'

const ENTRY_KINDS = /server|consumer|^[25]$/i
const ROUTES = ['http.route', 'url.path', 'http.path', 'http.target', 'http.url'].flatMap((name) => [
  `attributes.${name}`,
  `tags.${name}`,
])

/**
 * Adds two columns to a table of spans. `root` is true for a span that has no parent, or that is where a call from
 * a service outside the file came in. `span` is its name, with its route if the name is only an HTTP method.
 */
export function markSpans(table: Table): void {
  const reader = (...names: string[]): ((row: Cell[]) => string) => {
    const columns = names.map((name) => findColumn(table, name)).filter((column) => column >= 0)
    return (row) => `${columns.map((column) => row[column]).find(Boolean) ?? ''}`
  }
  const trace = reader('traceId')
  const id = reader('spanId', 'id')
  const parent = reader('parentSpanId', 'parentId', 'references.spanId')
  const kind = reader('kind', 'tags.span.kind')
  const name = reader('operationName', 'name')
  const route = reader(...ROUTES)
  const all = new Set(table.rows.map((row) => `${trace(row)} ${id(row)}`))
  // In Zipkin, the client and the server of a call may share one span's id.
  const counted = new Set<string>()
  const set = cellSetter(table)
  for (const row of table.rows) {
    const key = `${trace(row)} ${id(row)}`
    const isEntry =
      /^0*$/.test(parent(row)) || (!all.has(`${trace(row)} ${parent(row)}`) && ENTRY_KINDS.test(kind(row)))
    set(row, 'root', `${isEntry && !counted.has(key)}`)
    if (isEntry && id(row)) counted.add(key)
    const [, method] = /^(?:HTTP )?(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/i.exec(name(row)) ?? []
    set(row, 'span', method && route(row) ? `${method} ${route(row)}` : name(row))
  }
}
