/*
 * Finds jobs by status, keyword, user and group, in order of submission.
 *
 * A shelf is the range of an index that has the jobs of one keyword and status, and perhaps of one user or group. A page
 * is merged from the shelves that its filter allows. Each index has a key of its own form, so the planner has no choice
 * to get wrong. Running jobs are few and change soon, so they are on no shelf.
 */

CREATE FUNCTION shelf(owner text, keyword text, status text) RETURNS text LANGUAGE sql IMMUTABLE
  RETURN owner || ' ' || keyword || ' ' || status;

-- Waiting jobs are left out, since jobs_waiting has them.
CREATE INDEX jobs_by_status ON jobs (shelf('', keyword, status), seq) WHERE status NOT IN ('waiting', 'running') AND :is_job;
CREATE INDEX jobs_by_group ON jobs (shelf(coalesce('g' || group_name, 'u' || user_name), keyword, status), seq)
  WHERE coalesce(group_name, user_name) IS NOT NULL AND status <> 'running' AND :is_job;
CREATE INDEX jobs_by_user ON jobs (shelf(user_name, keyword, status), seq)
  WHERE group_name IS NOT NULL AND user_name IS NOT NULL AND status <> 'running' AND :is_job;
CREATE INDEX jobs_by_both ON jobs (shelf(group_name || ' ' || user_name, keyword, status), seq)
  WHERE group_name IS NOT NULL AND user_name IS NOT NULL AND status <> 'running' AND :is_job;

-- Hops from lane to lane through the index, so that a long backlog costs no more than a short backlog.
CREATE FUNCTION waiting_lanes() RETURNS TABLE (keyword text, priority integer) LANGUAGE plpgsql STABLE :settings :in_index_order AS $$
#variable_conflict use_column
BEGIN
  RETURN QUERY WITH RECURSIVE lanes AS (
    (SELECT keyword, priority FROM jobs WHERE status = 'waiting' ORDER BY keyword, priority LIMIT 1)
    UNION ALL SELECT next.* FROM lanes, LATERAL (
      (SELECT keyword, priority FROM jobs WHERE status = 'waiting' AND keyword = lanes.keyword AND priority > lanes.priority ORDER BY priority LIMIT 1)
      UNION ALL (SELECT keyword, priority FROM jobs WHERE status = 'waiting' AND keyword > lanes.keyword ORDER BY keyword, priority LIMIT 1)
      LIMIT 1) next)
  SELECT * FROM lanes;
END $$;

-- The shelves for a filter. `source` names the index. For a lane of waiting jobs, `name` is the keyword.
CREATE FUNCTION shelves_for(filter jsonb) RETURNS TABLE (source text, name text, priority integer) LANGUAGE plpgsql STABLE AS $$
DECLARE
  its_user text := filter->>'user';
  its_group text := filter->>'group';
  is_anyones boolean := its_user IS NULL AND its_group IS NULL;
BEGIN
  RETURN QUERY SELECT o.source, shelf(o.owner, c.keyword, c.status), 0
  FROM (SELECT keyword, status FROM job_counts GROUP BY 1, 2 HAVING sum(n) > 0) c, (VALUES
    ('status', '', is_anyones),
    ('group', 'u' || coalesce(its_user, its_group), coalesce(its_user = its_group, NOT is_anyones)),
    ('group', 'g' || its_group, its_group IS NOT NULL AND its_user IS NULL),
    ('user', its_user, its_user IS NOT NULL AND its_group IS NULL),
    ('both', its_group || ' ' || its_user, its_user IS NOT NULL AND its_group IS NOT NULL)) o (source, owner, is_used)
  WHERE o.is_used AND filter->'statuses' ? c.status AND coalesce(filter->'keywords' ? c.keyword, true);
  IF is_anyones AND filter->'statuses' ? 'waiting' THEN
    RETURN QUERY SELECT 'lane', l.keyword, l.priority FROM waiting_lanes() l WHERE coalesce(filter->'keywords' ? l.keyword, true);
  END IF;
END $$;

-- The jobs on one shelf, in order. Only one branch is read, as the others are false from the start.
CREATE FUNCTION on_shelf(source text, name text, its_priority integer, low bigint, high bigint) RETURNS SETOF jobs LANGUAGE sql STABLE AS $$
  (SELECT * FROM jobs WHERE source = 'lane' AND status = 'waiting' AND keyword = name AND priority = its_priority
    AND seq > low AND seq <= high ORDER BY seq)
  UNION ALL (SELECT * FROM jobs WHERE source = 'status' AND shelf('', keyword, status) = name
    AND status NOT IN ('waiting', 'running') AND :is_job AND seq > low AND seq <= high ORDER BY seq)
  UNION ALL (SELECT * FROM jobs WHERE source = 'group' AND shelf(coalesce('g' || group_name, 'u' || user_name), keyword, status) = name
    AND coalesce(group_name, user_name) IS NOT NULL AND status <> 'running' AND :is_job AND seq > low AND seq <= high ORDER BY seq)
  UNION ALL (SELECT * FROM jobs WHERE source = 'user' AND shelf(user_name, keyword, status) = name
    AND group_name IS NOT NULL AND user_name IS NOT NULL AND status <> 'running' AND :is_job AND seq > low AND seq <= high ORDER BY seq)
  UNION ALL (SELECT * FROM jobs WHERE source = 'both' AND shelf(group_name || ' ' || user_name, keyword, status) = name
    AND group_name IS NOT NULL AND user_name IS NOT NULL AND status <> 'running' AND :is_job AND seq > low AND seq <= high ORDER BY seq)
$$;

CREATE FUNCTION fits_filter(filter jsonb, id text, status text, keyword text, user_name text, group_name text) RETURNS boolean LANGUAGE sql IMMUTABLE
  RETURN filter->'statuses' ? CASE WHEN status = 'running' AND filter->'unstarted' ? id THEN 'waiting' ELSE status END
    AND coalesce(filter->'keywords' ? keyword, true)
    AND (NOT filter ? 'user' OR user_name = filter->>'user')
    AND (NOT filter ? 'group' OR coalesce(group_name, user_name) = filter->>'group');

-- The ids of the first jobs after `low` and up to `high`. Once the page is full, each shelf is read only up to the page's end.
CREATE FUNCTION page_of_jobs(filter jsonb, low bigint, high bigint, most integer, ended_ms bigint, failed_ms bigint) RETURNS text[]
LANGUAGE plpgsql STABLE :settings :in_index_order AS $$
DECLARE
  each_shelf record;
  ids text[];
  seqs bigint[];
BEGIN
  IF filter->'statuses' ?| '{running,waiting}' THEN
    SELECT array_agg(id), array_agg(seq) INTO ids, seqs FROM (SELECT id, seq FROM jobs WHERE status = 'running' AND seq > low AND seq <= high
      AND fits_filter(filter, id, status, keyword, user_name, group_name) ORDER BY seq LIMIT most) running;
  END IF;
  FOR each_shelf IN SELECT * FROM shelves_for(filter) LOOP
    SELECT array_agg(id), array_agg(seq) INTO ids, seqs FROM (
      SELECT * FROM unnest(ids, seqs) page (id, seq)
      UNION ALL (SELECT id, seq FROM on_shelf(each_shelf.source, each_shelf.name, each_shelf.priority, low, coalesce(seqs[most], high))
        WHERE fits_filter(filter, id, status, keyword, user_name, group_name) IS TRUE
          AND NOT is_past_retention(status, key, fingerprint, ended_at, ended_ms, failed_ms) LIMIT most)
      ORDER BY seq LIMIT most) merged;
  END LOOP;
  RETURN coalesce(ids, '{}');
END $$;
