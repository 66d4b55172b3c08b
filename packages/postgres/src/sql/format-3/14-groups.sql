/*
 * Chooses the jobs of a claim that goes by groups. `Claimed` in the store package describes the round. The functions are
 * STABLE, so that all their looks see one state, and they run under the claim lock.
 */

-- A lane of a claim, as `Claim` in the store package has it.
CREATE TYPE lane_claim AS (keyword text, priority integer, "limit" integer, bytes float8, "takesTurns" boolean, cursor text, limits jsonb);

-- `homes` has the other nodes that keep the later steps of their own calls.
CREATE FUNCTION may_claim(id text, home text, key text, steps integer, homes text[]) RETURNS boolean LANGUAGE sql STABLE
  RETURN (home IS NULL OR home <> ALL (homes)) AND (key IS NULL OR steps > 0 OR NOT is_key_in_hand(id));

-- Looks at groups until `total` of them have room. Gives those with their room and their first job, the groups that are
-- held back, and where the round has ended.
CREATE FUNCTION go_round(lane lane_claim, total integer, homes text[],
  OUT names text[], OUT rooms integer[], OUT heads text[], OUT held text[], OUT round jsonb) LANGUAGE plpgsql STABLE AS $$
DECLARE
  max_held CONSTANT integer := 2048;
  rules jsonb[] := ARRAY(SELECT rule FROM jsonb_array_elements(lane.limits) rule WHERE (rule->'perGroup')::boolean);
  rates jsonb[] := ARRAY(SELECT rule FROM unnest(rules) rule WHERE rule ? 'rate');
  places bigint := (SELECT min((rule->'running')::bigint) FROM unnest(rules) rule);
  places_left jsonb := (SELECT jsonb_object_agg(name, remaining) FROM (SELECT name, min(remaining) AS remaining FROM (
    SELECT name, (rule->'running')::bigint - count(*) AS remaining FROM unnest(rules) rule, places_in(rule->>'name') name
    WHERE rule ? 'running' GROUP BY rule, name) by_rule GROUP BY name) by_group);
  ordered text[] := ARRAY(SELECT DISTINCT jsonb_array_elements_text(rule->'keywords') FROM unnest(rules) rule WHERE keeps_order(rule));
  is_ordered boolean := ordered <> '{}';
  -- If not, the first job of a group in this lane has no job ahead.
  may_be_behind boolean := is_ordered AND (ordered <> ARRAY[lane.keyword]
    OR (SELECT true FROM jobs WHERE :is_paused AND keyword = lane.keyword AND priority = lane.priority ORDER BY :job_group LIMIT 1) IS NOT NULL);
  oldest text[] := ARRAY(SELECT name FROM (SELECT :job_group AS name, seq FROM jobs
    WHERE status = 'waiting' AND keyword = lane.keyword AND priority = lane.priority AND may_claim(id, home, key, steps, homes)
    ORDER BY seq LIMIT CASE WHEN lane."takesTurns" THEN total / 2 ELSE total END) first_jobs GROUP BY name ORDER BY min(seq));
  is_oldest jsonb := jsonb_object(oldest, oldest);
  looks integer := 0;
  is_in_round boolean;
  last_name text := lane.cursor;
  -- No name holds a NUL, so a name with chr(1) added is the least that comes after the name.
  next_name text := coalesce(lane.cursor || chr(1), '');
  from_name text;
  has_wrapped boolean := false;
  is_cut boolean := false;
  head record;
  rule jsonb;
  room bigint;
BEGIN
  names := '{}';
  held := '{}';
  WHILE cardinality(names) < total LOOP
    looks := looks + 1;
    is_in_round := looks > cardinality(oldest);
    from_name := coalesce(oldest[looks], next_name);
    -- A group that keeps order is held by a first job that this node may not claim. In other groups that job is passed over.
    SELECT :job_group AS name, id, seq, NOT is_ordered OR may_claim(id, home, key, steps, homes) AS is_free INTO head FROM jobs
    WHERE status = 'waiting' AND keyword = lane.keyword AND priority = lane.priority AND :job_group >= from_name
      AND (is_ordered OR may_claim(id, home, key, steps, homes)) ORDER BY :job_group, seq LIMIT 1;
    IF NOT FOUND THEN
      EXIT WHEN has_wrapped OR lane.cursor IS NULL;
      has_wrapped := true;
      next_name := '';
      CONTINUE;
    END IF;
    IF is_in_round THEN
      EXIT WHEN has_wrapped AND head.name > lane.cursor;
      is_cut := cardinality(held) >= max_held + cardinality(oldest);
      EXIT WHEN is_cut;
      last_name := head.name;
      next_name := head.name || chr(1);
      CONTINUE WHEN is_oldest ? head.name;
    END IF;
    room := CASE WHEN head.is_free THEN least(total, places, (places_left->head.name)::bigint) ELSE 0 END;
    IF room > 0 AND may_be_behind AND job_ahead(ordered, lane.priority, head.name, head.seq) IS NOT NULL THEN room := 0; END IF;
    FOREACH rule IN ARRAY rates LOOP
      IF room > 0 THEN room := least(room, (free_slots(rule, head.name)).free); END IF;
    END LOOP;
    IF room > 0 THEN
      names := array_append(names, head.name);
      rooms := array_append(rooms, room::integer);
      heads := array_append(heads, head.id);
    ELSE
      held := array_append(held, head.name);
    END IF;
  END LOOP;
  round := jsonb_build_object('cursor', last_name, 'hasWrapped', nullif(has_wrapped, false), 'isCut', nullif(is_cut, false));
END $$;

-- Each group offers an even share of its jobs, and the best `total` offers are kept: by turns, or else by age. A group
-- whose whole offer was kept then offers twice as many. So no group is read much further than it is served.
CREATE FUNCTION choose_by_groups(lane lane_claim, total integer, homes text[], OUT ids text[], OUT seen text[], OUT round jsonb)
LANGUAGE plpgsql STABLE AS $$
DECLARE
  groups record := go_round(lane, total, homes);
  offers integer[];
  hungry integer[];
  i integer;
BEGIN
  ids := groups.heads;
  seen := groups.names || groups.held;
  round := groups.round;
  IF ids IS NULL OR 1 = ALL (groups.rooms) OR lane."takesTurns" AND cardinality(ids) = total THEN RETURN; END IF;
  offers := ARRAY(SELECT least(room, ceil(total::numeric / cardinality(ids))) FROM unnest(groups.rooms) room);
  LOOP
    SELECT array_agg(id), array_agg(place) FILTER (WHERE turn = offer AND offer < room) INTO ids, hungry FROM (
      SELECT g.*, j.id, j.turn FROM unnest(groups.names, groups.rooms, offers) WITH ORDINALITY g (name, room, offer, place), LATERAL (
        SELECT id, seq, row_number() OVER () AS turn FROM (SELECT id, seq FROM jobs
          WHERE status = 'waiting' AND keyword = lane.keyword AND priority = lane.priority AND :job_group BETWEEN g.name AND g.name
            AND may_claim(id, home, key, steps, homes) ORDER BY :job_group, seq LIMIT g.offer) offered) j
      ORDER BY CASE WHEN lane."takesTurns" THEN j.turn ELSE j.seq END, g.place LIMIT total) kept;
    EXIT WHEN hungry IS NULL OR lane."takesTurns" AND cardinality(ids) = total;
    FOREACH i IN ARRAY hungry LOOP
      offers[i] := least(groups.rooms[i], 2 * offers[i]);
    END LOOP;
  END LOOP;
END $$;
