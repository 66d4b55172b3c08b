/*
 * Does what has fallen due, for at most `most` jobs of each kind, and then says what waits.
 */

CREATE FUNCTION survey(most integer, OUT cancelled text[], OUT "hasReadied" boolean, OUT "againInMs" integer,
  OUT lanes jsonb, OUT "hasSuspects" boolean, OUT due bigint) LANGUAGE plpgsql :settings AS $$
DECLARE
  released integer;
  relisted integer;
  ids text[];
BEGIN
  -- This comes first, so that no row is locked during the wait for the turn at the events.
  SELECT * INTO cancelled, released, "againInMs" FROM work_off_events();
  relisted := list_unlisted(most);
  ids := ARRAY(SELECT id FROM jobs WHERE status = 'delayed' AND due_at <= now_ms() ORDER BY due_at LIMIT most FOR UPDATE SKIP LOCKED);
  IF ids <> '{}' THEN UPDATE jobs SET status = ready_status(crashes) WHERE id = ANY (ids); END IF;
  "hasReadied" := released + relisted + cardinality(ids) > 0;
  IF most IN (relisted, cardinality(ids)) THEN "againInMs" := 0; END IF;
  SELECT (SELECT coalesce(jsonb_agg(lane), '[]') FROM waiting_lanes() lane),
    (SELECT min(crashes) FROM jobs WHERE status = 'suspect') IS NOT NULL,
    (SELECT min(due_at) FROM jobs WHERE status = 'delayed') - now_ms()
  INTO lanes, "hasSuspects", due;
END $$;
