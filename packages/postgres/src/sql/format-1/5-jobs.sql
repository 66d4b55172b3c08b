/*
 * Submits a job in the application's own transaction, and claims waiting jobs for a node.
 *
 * Format 1 is released: only block comments such as this may change.
 */

-- Queues one job in the application's own transaction, which it never aborts for a key. False if the key has other input.
CREATE FUNCTION submit(job jsonb, ended_ms bigint, failed_ms bigint, channel text, news text) RETURNS boolean LANGUAGE plpgsql :settings AS $$
BEGIN
  IF NOT job ? 'key' THEN
    PERFORM insert_jobs(jsonb_build_array(job), '{}');
  ELSE
    PERFORM pg_advisory_xact_lock_shared(:key_locks, hashtext(job->>'id'));
    DELETE FROM jobs WHERE id = job->>'id' AND has_expired(status, ended_at, ended_ms, failed_ms);
    BEGIN
      PERFORM insert_jobs(jsonb_build_array(job), '{}');
    EXCEPTION WHEN unique_violation THEN
      IF NOT EXISTS (SELECT FROM jobs WHERE id = job->>'id') THEN
        RAISE 'another transaction has just used this key' USING ERRCODE = 'serialization_failure';
      END IF;
    END;
    IF (SELECT fingerprint <> job->>'fingerprint' FROM jobs WHERE id = job->>'id') THEN RETURN false; END IF;
  END IF;
  PERFORM pg_notify(channel, news);
  RETURN true;
END $$;

-- Takes the oldest waiting jobs of each lane. A lease is a time, so that none is given twice even if a crash undoes a claim.
CREATE FUNCTION claim(claims jsonb, me text, its_claim text) RETURNS SETOF jobs LANGUAGE plpgsql :settings SET enable_sort = off AS $$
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
        ORDER BY seq LIMIT lane."limit" FOR UPDATE SKIP LOCKED) oldest) sized
      WHERE before IS NULL OR before < lane.bytes))
    RETURNING *;
  END LOOP;
END $$;
