/*
 * Says whether limits let a job be claimed. A rule is a `Limit` of the store package, as JSON.
 *
 * A place is a running job that is marked with the limit's name, so the place is free however the job stops running.
 * A query for one group gives the group as a range, and orders by it, so that only an index with the group can serve.
 */

CREATE INDEX jobs_placed ON jobs (:job_group) WHERE status = 'running' AND limits IS NOT NULL;
CREATE INDEX jobs_in_groups ON jobs (keyword, priority, :job_group, seq) WHERE status = 'waiting';
CREATE INDEX jobs_paused ON jobs (keyword, priority, :job_group, seq) WHERE :is_paused;

CREATE FUNCTION keeps_order(rule jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN rule @> '{"running": 1, "perGroup": true}';

-- The group of each job that has a place in a limit.
CREATE FUNCTION places_in(its_name text) RETURNS SETOF text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN QUERY SELECT :job_group FROM jobs WHERE status = 'running' AND limits IS NOT NULL AND its_name = ANY (limits) ORDER BY 1;
END $$;

-- The id of the group's first job, if that comes before the job numbered `its_seq`.
CREATE FUNCTION job_ahead(keywords text[], its_priority integer, its_group text, its_seq bigint) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT head.id FROM unnest(keywords) k (name), LATERAL (
    (SELECT id, seq FROM jobs WHERE status = 'waiting' AND keyword = k.name AND priority = its_priority
      AND :job_group BETWEEN its_group AND its_group ORDER BY :job_group, seq LIMIT 1)
    UNION ALL (SELECT id, seq FROM jobs WHERE :is_paused AND keyword = k.name AND priority = its_priority
      AND :job_group BETWEEN its_group AND its_group ORDER BY :job_group, seq LIMIT 1)) head
    WHERE head.seq < its_seq ORDER BY head.seq LIMIT 1);
END $$;

CREATE FUNCTION rules_for(rules jsonb, its_keyword text) RETURNS jsonb LANGUAGE sql IMMUTABLE
  RETURN (SELECT jsonb_agg(rule) FROM jsonb_array_elements(rules) rule WHERE rule->'keywords' ? its_keyword);

-- The first of the rules that holds a job back, as a `Hindrance`. Null if there is none, or if the job does not wait.
CREATE FUNCTION hindrance_of(its_id text, rules jsonb) RETURNS jsonb LANGUAGE plpgsql STABLE :settings :in_index_order AS $$
DECLARE
  job record;
  rule jsonb;
  ahead text;
BEGIN
  SELECT keyword, priority, seq, :job_group AS its_group INTO job FROM jobs WHERE id = its_id
    AND (status || '' IN ('waiting', 'suspect') OR status || '' = 'delayed' AND due_at <= now_ms());
  FOR rule IN SELECT jsonb_array_elements(rules_for(rules, job.keyword)) LOOP
    IF rule ? 'running' AND (rule->'running')::bigint
      <= (SELECT count(*) FROM places_in(rule->>'name') placed WHERE NOT (rule->'perGroup')::boolean OR placed = job.its_group) THEN
      RETURN jsonb_build_object('limit', rule->'name', 'kind', 'running');
    END IF;
    ahead := CASE WHEN keeps_order(rule) THEN job_ahead(texts_of(rule->'keywords'), job.priority, job.its_group, job.seq) END;
    IF ahead IS NOT NULL THEN RETURN jsonb_build_object('limit', rule->'name', 'kind', 'order', 'behind', ahead); END IF;
    IF rule ? 'rate' AND (free_slots(rule, job.its_group)).free <= 0 THEN
      RETURN jsonb_build_object('limit', rule->'name', 'kind', 'rate');
    END IF;
  END LOOP;
  RETURN NULL;
END $$;
