/*
 * Schedules, and the declarations that keep them in force. `Declarations` in the store package has the rules.
 */

CREATE TABLE schedules (
  name text COLLATE "C" PRIMARY KEY,
  keyword text COLLATE "C" NOT NULL,
  rule text NOT NULL,
  input text NOT NULL,
  next_at bigint,
  processor text,
  upper_keyword text COLLATE "C" NOT NULL,
  last_job text COLLATE "C",
  -- The rule has replaced another, which had queued a job since next_at. That occurrence is then passed over.
  is_covered boolean NOT NULL DEFAULT false
);
CREATE INDEX schedules_due ON schedules (next_at);

-- What each node has declared, for as long as the node has its row. An older node has no declaration, and so counts as
-- live and not whole. This is no column of nodes, so that the upgrade need not hold up heartbeats.
CREATE TABLE declarations (id text COLLATE "C" PRIMARY KEY, declared_at bigint NOT NULL, declaration jsonb NOT NULL);

CREATE FUNCTION declared_schedules()
RETURNS TABLE (declared_at bigint, name text, keyword text, rule text, input text, next_at bigint, processor text, upper_keyword text)
LANGUAGE sql STABLE BEGIN ATOMIC
  SELECT d.declared_at, s.name, s.keyword, s.rule, s.input, ceil(s."nextAt")::bigint, coalesce(s.processor, ''), s.upper_keyword FROM nodes n JOIN declarations d USING (id),
    jsonb_to_recordset(d.declaration->'schedules') s (name text, keyword text, rule text, input text, "nextAt" numeric, processor text, upper_keyword text)
  WHERE n.expires_at > now_ms();
END;

CREATE FUNCTION may_fire(stored schedules, me text) RETURNS boolean LANGUAGE sql STABLE
  RETURN stored.processor IS NULL OR EXISTS (SELECT FROM declarations WHERE id = me AND declaration->'schedules'
    @> jsonb_build_array(jsonb_build_object('name', stored.name, 'keyword', stored.keyword, 'rule', stored.rule, 'input', stored.input)));

-- Brings the schedules and $FAILED in line with what the live nodes declare. Writes only what differs.
CREATE FUNCTION reconcile_declarations() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  live record;
BEGIN
  PERFORM take_turn('schedules');
  DELETE FROM declarations WHERE id NOT IN (SELECT id FROM nodes);
  SELECT count(*) AS count, bool_and(coalesce((declaration->'isWhole')::boolean, false)) AS is_whole,
    bool_or((declaration->'hasFailedService')::boolean) AS has_failed_service,
    jsonb_path_query_array(jsonb_agg(declaration->'processors'), '$[*][*]') AS processors
  INTO live FROM nodes LEFT JOIN declarations USING (id) WHERE expires_at > now_ms();
  INSERT INTO schedules AS old SELECT DISTINCT ON (name) name, keyword, rule, input, next_at, processor, upper_keyword FROM declared_schedules()
  WHERE name NOT IN (SELECT name FROM schedules JOIN declared_schedules() USING (name, keyword, rule, input, processor))
  ORDER BY name, declared_at DESC
  ON CONFLICT (name) DO UPDATE SET keyword = excluded.keyword, rule = excluded.rule, input = excluded.input, processor = excluded.processor,
    upper_keyword = excluded.upper_keyword, next_at = CASE WHEN old.rule = excluded.rule THEN old.next_at ELSE excluded.next_at END,
    is_covered = CASE WHEN old.rule = excluded.rule THEN old.is_covered
      ELSE (SELECT submitted_at >= excluded.next_at FROM jobs WHERE id = old.last_job) IS TRUE END;
  DELETE FROM schedules WHERE processor IS NOT NULL AND name NOT IN (SELECT name FROM declared_schedules())
    AND (live.processors ? processor OR live.count = 1 AND live.is_whole);
  IF live.is_whole AND NOT live.has_failed_service THEN DELETE FROM keywords WHERE name = '$FAILED'; END IF;
END $$;

CREATE FUNCTION declare_node(me text, given jsonb, listing jsonb) RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  PERFORM take_turn('schedules');
  INSERT INTO declarations VALUES (me, now_ms(), given) ON CONFLICT (id) DO UPDATE SET declared_at = now_ms(), declaration = given;
  INSERT INTO keywords AS old SELECT key, value FROM jsonb_each(listing)
  ON CONFLICT (name) DO UPDATE SET listed = excluded.listed WHERE old.listed <> excluded.listed;
  PERFORM reconcile_declarations();
END $$;

-- Gives "set", "declared", or "full" if there are `most` schedules of run time already.
CREATE FUNCTION set_schedule(given jsonb, most integer) RETURNS jsonb LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM take_turn('schedules');
  IF NOT EXISTS (SELECT FROM schedules WHERE name = given->>'name') THEN
    IF (SELECT count(*) FROM schedules WHERE processor IS NULL) >= most THEN RETURN '"full"'; END IF;
  END IF;
  INSERT INTO schedules AS old VALUES (given->>'name', given->>'keyword', given->>'rule', given->>'input', ceil((given->>'nextAt')::numeric),
    NULL, given->>'upper_keyword')
  ON CONFLICT (name) DO UPDATE SET keyword = excluded.keyword, rule = excluded.rule, input = excluded.input,
    upper_keyword = excluded.upper_keyword, next_at = CASE WHEN old.rule = excluded.rule THEN old.next_at ELSE excluded.next_at END
  WHERE old.processor IS NULL;
  RETURN CASE WHEN FOUND THEN '"set"' ELSE '"declared"' END;
END $$;

CREATE FUNCTION unschedule(its_name text) RETURNS jsonb LANGUAGE plpgsql :settings AS $$
BEGIN
  PERFORM take_turn('schedules');
  DELETE FROM schedules WHERE name = its_name AND processor IS NULL;
  RETURN CASE WHEN FOUND THEN '"removed"' WHEN EXISTS (SELECT FROM schedules WHERE name = its_name) THEN '"declared"' ELSE '"absent"' END;
END $$;

CREATE FUNCTION fire_schedules(occurrences jsonb, me text) RETURNS jsonb LANGUAGE plpgsql :settings AS $$
DECLARE
  due record;
  is_busy boolean;
  is_passed boolean;
  outcomes jsonb := '[]';
BEGIN
  PERFORM take_turn('schedules');
  FOR due IN SELECT * FROM jsonb_to_recordset(occurrences) o (name text, rule text, "dueAt" numeric, "nextAt" numeric, job jsonb, upper_keyword text) LOOP
    SELECT (SELECT ended_at IS NULL FROM jobs WHERE id = s.last_job) IS TRUE OR s.is_covered, s.is_covered INTO is_busy, is_passed FROM schedules s
    WHERE name = due.name AND next_at = ceil(due."dueAt") AND rule = due.rule AND upper_keyword = due.upper_keyword
      AND input = due.job->>'input' AND may_fire(s, me);
    outcomes := outcomes || to_jsonb(CASE WHEN is_passed THEN 'stale' WHEN is_busy THEN 'skipped' WHEN NOT is_busy THEN 'queued' ELSE 'stale' END);
    CONTINUE WHEN is_busy IS NULL;
    UPDATE schedules SET next_at = ceil(due."nextAt"), is_covered = false,
      last_job = CASE WHEN is_busy THEN last_job ELSE due.job->>'id' END WHERE name = due.name;
    IF NOT is_busy THEN PERFORM add_jobs(jsonb_build_array(due.job), '{}', true); END IF;
  END LOOP;
  RETURN outcomes;
END $$;
