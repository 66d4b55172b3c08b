import { identifier, type Sql, sql } from '../text.js'

/**
 * Format 2. Functions find their tables by the name that their schema had when a node last started on it.
 * If a schema is renamed to the name that a running node uses, this keeps that node out of the tables under the old name.
 */
export const SCHEMA_NAME = `
CREATE FUNCTION check_schema_name(expected text) RETURNS void LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  IF current_setting('search_path') <> format('%I, pg_temp', expected) THEN
    RAISE 'another schema has been renamed to "%" while this node was running. Restart the node', expected USING ERRCODE = 'TP010';
  END IF;
END $$;`

export const checkSchemaName = (schema: string): Sql => sql`${identifier(schema)}.check_schema_name(${schema})`
