/*
 * Keeps running nodes of formats 1 and 2 to the jobs that they can run correctly.
 */

CREATE FUNCTION is_limited(its_keyword text) RETURNS boolean LANGUAGE sql STABLE
  RETURN EXISTS (SELECT FROM keywords WHERE upper(listed->>'keyword' COLLATE "C") = upper(its_keyword COLLATE "C")
    AND (listed->'isLimited')::boolean);

CREATE FUNCTION uses_nothing_new(job jobs) RETURNS boolean LANGUAGE sql IMMUTABLE
  RETURN job.group_name IS NULL AND job.debounce IS NULL AND job.unlisted IS NULL AND job.join_step IS DISTINCT FROM job.steps
    AND strpos(job.terms, '"retries"') = 0;

CREATE OR REPLACE FUNCTION claim(claims jsonb, me text, its_claim text) RETURNS SETOF jobs LANGUAGE plpgsql :settings :in_index_order AS $$
DECLARE
  lane record;
  homes text[] := ARRAY(SELECT id FROM nodes WHERE id <> me);
BEGIN
  IF NOT EXISTS (SELECT FROM nodes WHERE id = me) THEN RETURN; END IF;
  FOR lane IN SELECT * FROM jsonb_to_recordset(claims) c (keyword text, priority integer, "limit" integer, bytes float8) LOOP
    CONTINUE WHEN is_limited(lane.keyword);
    RETURN QUERY SELECT * FROM take_jobs(ARRAY(
      SELECT id FROM (SELECT id, sum(size) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before FROM (
        SELECT id, :job_size AS size FROM jobs
        WHERE status = 'waiting' AND keyword = lane.keyword AND priority = lane.priority
          AND may_claim(id, home, key, steps, homes) AND uses_nothing_new(jobs)
        ORDER BY seq LIMIT lane."limit" FOR UPDATE SKIP LOCKED) oldest) sized
      WHERE before IS NULL OR before < lane.bytes), NULL, me, its_claim);
  END LOOP;
END $$;

-- Older nodes claim suspects, and the jobs that they wait for as they close, with a statement of their own, which does
-- not count the claim. A trigger that could skip the row would slow every update, so the claim fails, and the node tries later.
CREATE FUNCTION refuse_older_claim() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER :settings AS $$
BEGIN
  IF uses_nothing_new(NEW) AND NOT is_limited(NEW.keyword) THEN RETURN NULL; END IF;
  RAISE 'the job % needs a node with a newer tpos', NEW.id USING ERRCODE = 'TP011';
END $$;
CREATE TRIGGER refuse_older_claim AFTER UPDATE ON jobs FOR EACH ROW
  WHEN (NEW.lease > OLD.lease AND NEW.claims = OLD.claims) EXECUTE FUNCTION refuse_older_claim();
