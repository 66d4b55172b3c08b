import type { ClientBase } from 'pg'
import { type Sql, sql, texts } from './sql/text.js'

/**
 * Finds what a rename, a restore or a publication makes wrong in a schema, whatever its format. The repairs touch only
 * what the migrations made.
 */
export class SchemaRepairs {
  constructor(
    private readonly client: ClientBase,
    private readonly schema: string,
    private readonly migrations: readonly string[],
  ) {}

  /**
   * Statements that repair the functions that would look for their tables in another schema. A function keeps the name
   * that its schema had when the function was made, even after a rename, or a restore under another name.
   */
  strayFunctions(): Promise<string[]> {
    const { schema } = this
    return this.statements(sql`
      SELECT format('ALTER FUNCTION %I.%I(%s) SET search_path = %1$I, pg_temp', nspname, proname, pg_get_function_identity_arguments(p.oid)) AS text
      FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace, unnest(proconfig) setting
      WHERE nspname = ${schema} AND proname = ANY ${this.namesOf('FUNCTION')}
        AND starts_with(setting, 'search_path=') AND setting <> format('search_path=%I, pg_temp', nspname)`)
  }

  /**
   * Statements that give a replica identity to the tables with no primary key. Without that identity, a publication
   * forbids updates and deletes in a table.
   */
  unpublishableTables(): Promise<string[]> {
    return this.statements(sql`
      SELECT format('ALTER TABLE %I.%I REPLICA IDENTITY FULL', nspname, relname) AS text
      FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE nspname = ${this.schema} AND (relname = 'tpos_format' OR relname = ANY ${this.namesOf('TABLE')})
        AND relkind = 'r' AND relpersistence = 'p' AND relreplident = 'd' AND relnatts > 0
        AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary)`)
  }

  private namesOf(kind: 'FUNCTION' | 'TABLE'): Sql {
    const mentions = this.migrations
      .join('\n')
      .matchAll(new RegExp(`\\b(?:${kind}|RENAME TO) (?:IF NOT EXISTS )?(\\w+)`, 'g'))
    return texts([...mentions].map(([, name]) => name as string))
  }

  private async statements(query: Sql): Promise<string[]> {
    return (await this.client.query<{ text: string }>(query.text)).rows.map(({ text }) => text)
  }
}
