/*
 * Jobs and idempotency keys across nodes: which node has room for a job, how long a job is kept, and what happens to a
 * job that is submitted while a call is using the same key.
 */

-- The keywords for which a node has a free seat, in upper case.
ALTER TABLE nodes ADD COLUMN wants jsonb NOT NULL DEFAULT '[]';

-- The same rule as `keptMs` in the store package. A key is also kept long enough for the repeats that wait on other
-- nodes to find its job.
CREATE FUNCTION is_past_retention(status text, key text, fingerprint text, ended_at bigint, ended_ms bigint, failed_ms bigint)
RETURNS boolean LANGUAGE sql STABLE
  RETURN coalesce(now_ms() - ended_at >= greatest(CASE WHEN status = 'failed' THEN failed_ms ELSE ended_ms END,
    CASE WHEN fingerprint IS NOT NULL THEN greatest(ended_ms, CASE WHEN key IS NULL THEN 86400000 ELSE 500 END) END), false);

-- `submit` calls this for keys, and nodes of format 1 call this for every job. Neither may treat a key as free that
-- `judge` finds in use.
CREATE OR REPLACE FUNCTION has_expired(status text, ended_at bigint, ended_ms bigint, failed_ms bigint) RETURNS boolean LANGUAGE sql STABLE
  RETURN is_past_retention(status, '', '', ended_at, ended_ms, failed_ms);

-- A job may be queued while a call has the same key. No claim takes that job, and the call's commit takes the job's
-- place. A unit with SQL commits some time after it is judged, so the job is kept in this table until the key is free,
-- and goes back if the unit has failed.
CREATE TABLE supplanted (LIKE jobs, PRIMARY KEY (id));

CREATE FUNCTION restore_supplanted() RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  DELETE FROM supplanted s WHERE EXISTS (SELECT FROM jobs j WHERE j.id = s.id);
  WITH freed AS (DELETE FROM supplanted s WHERE NOT EXISTS (SELECT FROM keys_in_hand k WHERE k.id = s.id) RETURNING *)
  INSERT INTO jobs SELECT * FROM freed ON CONFLICT (id) DO NOTHING;
END $$;

CREATE FUNCTION is_key_in_hand(its_id text) RETURNS boolean LANGUAGE plpgsql STABLE :settings AS $$
BEGIN
  RETURN EXISTS (SELECT FROM keys_in_hand WHERE id = its_id);
END $$;

CREATE OR REPLACE FUNCTION claim(claims jsonb, me text, its_claim text) RETURNS SETOF jobs LANGUAGE plpgsql :settings SET enable_sort = off AS $$
DECLARE
  lane record;
  alive text[] := ARRAY(SELECT id FROM nodes);
BEGIN
  IF me <> ALL (alive) THEN RETURN; END IF;
  FOR lane IN SELECT * FROM jsonb_to_recordset(claims) c (keyword text, priority integer, "limit" integer, bytes float8) LOOP
    RETURN QUERY UPDATE jobs SET status = 'running', lease = greatest(lease + 1, now_ms()), node = me, claim = its_claim
    WHERE id = ANY (ARRAY(
      SELECT id FROM (SELECT id, sum(size) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before FROM (
        SELECT id, octet_length(input) + octet_length(state) + octet_length(terms) AS size FROM jobs
        WHERE status = 'waiting' AND keyword = lane.keyword AND priority = lane.priority
          AND (home IS NULL OR home = me OR home <> ALL (alive))
          AND (key IS NULL OR steps > 0 OR NOT is_key_in_hand(id))
        ORDER BY seq LIMIT lane."limit" FOR UPDATE SKIP LOCKED) oldest) sized
      WHERE before IS NULL OR before < lane.bytes))
    RETURNING *;
  END LOOP;
END $$;

ALTER FUNCTION judge RENAME TO judge_unexpired;

CREATE FUNCTION judge(round jsonb, me text, ended_ms bigint, failed_ms bigint) RETURNS jsonb LANGUAGE plpgsql :settings AS $$
DECLARE
  reasons jsonb;
  caller record;
BEGIN
  IF round ? 'named' THEN
    -- A locked row is in the application's open transaction, and the unit that names the row is turned away.
    DELETE FROM jobs WHERE id = ANY (ARRAY(SELECT j.id FROM jsonb_to_recordset(round->'named') n (id text) JOIN jobs j USING (id)
      WHERE is_past_retention(j.status, j.key, j.fingerprint, j.ended_at, ended_ms, failed_ms) FOR UPDATE OF j SKIP LOCKED));
  END IF;
  reasons := judge_unexpired(round, me, 9007199254740991, 9007199254740991);
  IF reasons = '[]' OR NOT round ? 'named' THEN RETURN reasons; END IF;
  FOR caller IN SELECT n.u, n.id FROM jsonb_to_recordset(round->'jobs') n (u integer, id text, key text, fingerprint text, steps integer)
      JOIN jobs j USING (id)
    WHERE n.key IS NOT NULL AND n.steps > 0 AND j.fingerprint = n.fingerprint AND j.status || '' IN ('waiting', 'delayed')
      AND j.steps + j.tries + j.crashes = 0 FOR UPDATE OF j
  LOOP
    SELECT coalesce(jsonb_agg(reason ORDER BY place), '[]') INTO reasons FROM jsonb_array_elements(reasons) WITH ORDINALITY r (reason, place)
    WHERE reason <> jsonb_build_array(caller.u, 'superseded');
    CONTINUE WHEN EXISTS (SELECT FROM jsonb_array_elements(reasons) reason WHERE (reason->0)::integer = caller.u);
    WITH moved AS (DELETE FROM jobs WHERE id = caller.id RETURNING *) INSERT INTO supplanted SELECT * FROM moved ON CONFLICT (id) DO NOTHING;
  END LOOP;
  RETURN reasons;
END $$;
