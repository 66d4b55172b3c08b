/*
 * Lists conversations for the master: the prompts that wait, and the jobs that are at a step of a conversation.
 *
 * Such a job names its terminal in its terms. Quotes inside a value are escaped, so only the key can match. The terms are
 * not parsed whole, since another of their values may have a character that PostgreSQL's JSON refuses.
 */

CREATE FUNCTION terminal_of(terms text) RETURNS text LANGUAGE sql IMMUTABLE
  RETURN substring(terms FROM $re$"terminal":("(?:[^"\\]|\\.)*")$re$)::json #>> '{}';

CREATE INDEX jobs_by_terminal ON jobs (terminal_of(terms) COLLATE "C") WHERE ended_at IS NULL AND strpos(terms, '"terminal":') > 0;

CREATE FUNCTION kept_conversations(low text, high text, most integer)
RETURNS TABLE (terminal text, keyword text, expires_at bigint, job text) LANGUAGE plpgsql STABLE :settings AS $$
#variable_conflict use_column
BEGIN
  RETURN QUERY SELECT * FROM (
    (SELECT terminal, keyword COLLATE "C", expires_at, NULL AS job FROM conversations
      WHERE terminal > low COLLATE "C" AND terminal < high COLLATE "C" AND expires_at + 0 > now_ms() AND keyword <> ''
      ORDER BY terminal LIMIT most)
    UNION ALL (SELECT terminal_of(terms) COLLATE "C", keyword, NULL, id FROM jobs
      WHERE ended_at IS NULL AND strpos(terms, '"terminal":') > 0
        AND terminal_of(terms) COLLATE "C" > low AND terminal_of(terms) COLLATE "C" < high ORDER BY 1 LIMIT most)) both_kinds
  ORDER BY terminal, job NULLS FIRST LIMIT most;
END $$;
