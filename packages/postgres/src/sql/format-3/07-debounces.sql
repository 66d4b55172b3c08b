/*
 * Of the jobs that have one debounce name, all but the latest are cancelled.
 */

CREATE INDEX jobs_debounced ON jobs (debounce, seq) WHERE debounce IS NOT NULL AND ended_at IS NULL;

-- The number of the latest job with this name. An event still speaks for a job that has started or ended since.
CREATE FUNCTION latest_debounced(its_name text) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN greatest((SELECT max(seq) FROM jobs WHERE debounce = its_name AND ended_at IS NULL),
    (SELECT max(job_seq) FROM job_events WHERE kind = 'debounced' AND id = its_name));
END $$;

-- `postponed` has an event for each name of which a job was locked.
CREATE FUNCTION carry_out_debounces(batch bigint[], OUT cancelled text[], OUT postponed job_events[]) LANGUAGE plpgsql AS $$
DECLARE
  latest job_events;
  earlier text[];
  locked text[];
BEGIN
  cancelled := '{}';
  FOR latest IN SELECT DISTINCT ON (id) * FROM job_events WHERE seq = ANY (batch) AND kind || '' = 'debounced' LOOP
    latest.job_seq := latest_debounced(latest.id);
    earlier := ARRAY(SELECT id FROM jobs WHERE debounce = latest.id AND ended_at IS NULL AND seq < latest.job_seq LIMIT 4096);
    CONTINUE WHEN earlier = '{}';
    locked := ARRAY(SELECT id FROM jobs WHERE id = ANY (earlier) AND debounce || '' = latest.id AND ended_at IS NULL FOR UPDATE SKIP LOCKED);
    cancelled := cancelled || locked;
    IF cardinality(locked) < cardinality(earlier) OR cardinality(earlier) = 4096 THEN postponed := postponed || latest; END IF;
  END LOOP;
  IF cancelled <> '{}' THEN PERFORM change_jobs('cancel', cancelled); END IF;
END $$;

-- Cancels the jobs that are about to start and have been overtaken, and gives the reasons to refuse their units.
-- `judge` has locked the rows.
CREATE FUNCTION refuse_overtaken(settles jsonb, refused integer[]) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  ids text[];
  reasons jsonb;
BEGIN
  SELECT array_agg(s.id), jsonb_agg(jsonb_build_array(s.u, 'superseded')) INTO ids, reasons
  FROM jsonb_to_recordset(settles) s (u integer, id text)
  WHERE s.u <> ALL (refused) AND (SELECT seq < latest_debounced(debounce) FROM jobs WHERE id = s.id);
  IF ids IS NOT NULL THEN PERFORM change_jobs('cancel', ids); END IF;
  RETURN coalesce(reasons, '[]');
END $$;
