/*
 * Guards a running node against the renaming of schemas. Functions find their tables by the name that their schema had
 * when a node last started on it. If another schema is renamed to the name that a running node uses, this check keeps
 * the node out of the tables under that schema's old name.
 */

CREATE FUNCTION check_schema_name(expected text) RETURNS void LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
  IF current_setting('search_path') <> format('%I, pg_temp', expected) THEN
    RAISE 'another schema has been renamed to "%" while this node was running. Restart the node', expected USING ERRCODE = 'TP010';
  END IF;
END $$;
