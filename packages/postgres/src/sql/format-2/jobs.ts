import { SETTINGS } from '../functions.js'

/** Format 2, for jobs and keys. */
export const JOBS = `
-- As \`keptMs\` has it. A key is also kept long enough for the repeats that wait on other nodes to find it.
CREATE FUNCTION is_past_retention(status text, key text, fingerprint text, ended_at bigint, ended_ms bigint, failed_ms bigint)
RETURNS boolean LANGUAGE sql STABLE
  RETURN coalesce(now_ms() - ended_at >= greatest(CASE WHEN status = 'failed' THEN failed_ms ELSE ended_ms END,
    CASE WHEN fingerprint IS NOT NULL THEN greatest(ended_ms, CASE WHEN key IS NULL THEN 86400000 ELSE 500 END) END), false);

ALTER FUNCTION judge RENAME TO judge_unexpired;

CREATE FUNCTION judge(round jsonb, me text, ended_ms bigint, failed_ms bigint) RETURNS jsonb LANGUAGE plpgsql ${SETTINGS} AS $$
BEGIN
  IF round ? 'named' THEN
    -- A row that is locked is in the application's open transaction, and its unit is turned away.
    DELETE FROM jobs WHERE id = ANY (ARRAY(SELECT j.id FROM jsonb_to_recordset(round->'named') n (id text) JOIN jobs j USING (id)
      WHERE is_past_retention(j.status, j.key, j.fingerprint, j.ended_at, ended_ms, failed_ms) FOR UPDATE OF j SKIP LOCKED));
  END IF;
  RETURN judge_unexpired(round, me, 9007199254740991, 9007199254740991);
END $$;
`
