/*
 * The slots of rates. A claim takes a slot as a hold, which becomes an entry in the log of starts once the job is known
 * to have started. Both tables change only under the claim lock, which is the turn at rate_holds.
 *
 * group_name is empty for the jobs without a group, and for a limit that is not for each group.
 */

CREATE TABLE rate_holds (
  lease bigint NOT NULL,
  window_ms bigint NOT NULL,
  id text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  group_name text COLLATE "C" NOT NULL,
  PRIMARY KEY (id, lease, name)
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);
CREATE INDEX rate_holds_by_name ON rate_holds (name, group_name);

-- An entry stands for `starts` starts. `total` counts those and all before, so that the first and the last entry of a
-- window give the number of starts in the window.
CREATE TABLE rate_starts (
  at bigint NOT NULL,
  total bigint NOT NULL,
  starts bigint NOT NULL,
  expires_at bigint NOT NULL,
  name text COLLATE "C" NOT NULL,
  group_name text COLLATE "C" NOT NULL,
  PRIMARY KEY (name, group_name, at, total)
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);
CREATE INDEX rate_starts_expiry ON rate_starts (expires_at);

-- Unlike now_ms, this does not date from before a wait for the claim lock.
CREATE FUNCTION clock_ms() RETURNS bigint LANGUAGE sql RETURN floor(date_part('epoch', clock_timestamp()) * 1000);

CREATE FUNCTION window_of(rule jsonb) RETURNS bigint LANGUAGE sql IMMUTABLE RETURN ceil((rule->'rate'->'windowMs')::numeric);

-- How many slots a limit has free for a group, and how soon another may be free.
CREATE FUNCTION free_slots(rule jsonb, its_group text, OUT free bigint, OUT again_in_ms bigint) LANGUAGE plpgsql STABLE AS $$
DECLARE
  its_name text := rule->>'name';
  since bigint := clock_ms() - window_of(rule);
  oldest rate_starts;
BEGIN
  IF NOT (rule->'perGroup')::boolean THEN its_group := ''; END IF;
  SELECT * INTO oldest FROM rate_starts WHERE name = its_name AND group_name = its_group AND at >= since ORDER BY at, total LIMIT 1;
  SELECT (rule->'rate'->'count')::bigint - count(*) - coalesce(oldest.starts - oldest.total
    + (SELECT total FROM rate_starts WHERE name = its_name AND group_name = its_group ORDER BY at DESC, total DESC LIMIT 1), 0)
  INTO free FROM (SELECT FROM rate_holds WHERE name = its_name AND group_name = its_group ORDER BY name, group_name) held;
  again_in_ms := least(oldest.at + 1 - since, window_of(rule));
END $$;

CREATE FUNCTION log_starts(holds rate_holds[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  heard_at bigint := clock_ms();
BEGIN
  INSERT INTO rate_starts SELECT greatest(heard_at, latest.at), coalesce(latest.total, 0) + h.starts, h.starts,
    greatest(heard_at, latest.at) + h.window_ms + 1, h.name, h.group_name
  FROM (SELECT name, group_name, count(*) AS starts, max(window_ms) AS window_ms FROM unnest(holds) GROUP BY 1, 2) h
    LEFT JOIN LATERAL (SELECT at, total FROM rate_starts WHERE name = h.name AND group_name = h.group_name ORDER BY at DESC, total DESC LIMIT 1) latest ON true;
END $$;

CREATE FUNCTION note_starts(starts jsonb) RETURNS void LANGUAGE plpgsql :settings AS $$
DECLARE
  started rate_holds[];
BEGIN
  PERFORM take_turn('rate_holds');
  WITH ended AS (DELETE FROM rate_holds h USING jsonb_to_recordset(starts) s (id text, lease bigint, "hasStarted" boolean)
    WHERE h.id = s.id AND h.lease = s.lease RETURNING h AS hold, s."hasStarted")
  SELECT array_agg(hold) INTO started FROM ended WHERE "hasStarted";
  PERFORM log_starts(started);
END $$;

-- A job that has stopped running with no news counts as having started now.
CREATE FUNCTION notice_silent_starts() RETURNS void LANGUAGE plpgsql :settings AS $$
DECLARE
  silent jsonb := (SELECT jsonb_agg(jsonb_build_object('id', id, 'lease', lease, 'hasStarted', true))
    FROM (SELECT id, lease FROM rate_holds ORDER BY name, group_name) h
    WHERE (SELECT status = 'running' AND lease = h.lease FROM jobs WHERE id = h.id) IS NOT TRUE);
BEGIN
  IF silent IS NOT NULL THEN PERFORM note_starts(silent); END IF;
END $$;
