import { identifier, type Sql, sql } from './text.js'

/** A call that fails if another schema has been renamed to this name while the node was running. */
export const checkSchemaName = (schema: string): Sql => sql`${identifier(schema)}.check_schema_name(${schema})`
