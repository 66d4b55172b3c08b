/*
 * Claims jobs for a node. A claim that has limits or goes by groups takes the schema's claim lock, and never waits for
 * a row while it has that lock. Other claims run side by side.
 */

-- Marks rows that the caller has locked as running. A lease is a time, so that none is given twice even if a crash undoes a claim.
CREATE FUNCTION take_jobs(ids text[], rules jsonb, me text, its_claim text) RETURNS SETOF jobs LANGUAGE plpgsql AS $$
DECLARE
  marks text[] := CASE WHEN rules IS NOT NULL THEN texts_of(jsonb_path_query_array(rules, '$[*].name')) END;
BEGIN
  IF ids = '{}' THEN RETURN; END IF;
  RETURN QUERY UPDATE jobs SET status = 'running', lease = greatest(lease + 1, now_ms()), node = me, claim = its_claim,
    claims = claims + 1, limits = marks, unlisted = NULL WHERE id = ANY (ids) RETURNING *;
  IF rules @? '$[*].rate' THEN
    INSERT INTO rate_holds SELECT j.lease, max(window_of(rule)), j.id, rule->>'name',
      max(CASE WHEN (rule->'perGroup')::boolean THEN :job_group ELSE '' END)
    FROM jobs j, jsonb_array_elements(rules) rule WHERE j.id = ANY (ids) AND rule ? 'rate' GROUP BY j.id, rule->>'name';
  END IF;
END $$;

CREATE FUNCTION begin_limited_claim(rules jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM take_turn('rate_holds');
  IF rules @? '$[*].rate' THEN PERFORM notice_silent_starts(); END IF;
END $$;

-- How many jobs the limits that are not for each group let through.
CREATE FUNCTION shared_room(rules jsonb) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT min(least(
    CASE WHEN rule ? 'running' THEN (rule->'running')::bigint - (SELECT count(*) FROM places_in(rule->>'name')) END,
    CASE WHEN rule ? 'rate' THEN (free_slots(rule, '')).free END))
  FROM jsonb_array_elements(rules) rule WHERE NOT (rule->'perGroup')::boolean);
END $$;

-- If a rate is used up while a job waits for it, how soon the rate may have a slot. `seen` has the groups to ask about.
CREATE FUNCTION wait_for_rates(lane lane_claim, seen text[]) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (SELECT min(slots.again_in_ms) FROM jsonb_array_elements(lane.limits) rule,
    unnest(CASE WHEN NOT rule ? 'rate' THEN '{}' WHEN (rule->'perGroup')::boolean THEN seen ELSE '{""}' END) name, free_slots(rule, name) slots
  WHERE slots.free <= 0 AND (SELECT NOT (rule->'perGroup')::boolean OR :job_group = name FROM jobs
    WHERE status = 'waiting' AND keyword = lane.keyword AND priority = lane.priority AND :job_group >= name ORDER BY :job_group LIMIT 1));
END $$;

-- Gives a row for each job, and a row with the rest of `Claimed` for each lane that has more to say.
CREATE FUNCTION claim_lanes(claims jsonb, me text, its_claim text) RETURNS TABLE (lane_index integer, round jsonb, job jobs)
LANGUAGE plpgsql :settings :in_index_order AS $$
DECLARE
  lane lane_claim;
  others text[];
  homes text[];
  is_live boolean;
  is_by_groups boolean;
  total integer;
  ids text[];
  seen text[];
BEGIN
  SELECT bool_or(id = me), coalesce(array_agg(id) FILTER (WHERE id <> me), '{}') INTO is_live, others FROM nodes;
  IF is_live IS NOT TRUE THEN RETURN; END IF;
  lane_index := -1;
  FOR lane IN SELECT * FROM jsonb_populate_recordset(NULL::lane_claim, claims) LOOP
    lane_index := lane_index + 1;
    round := NULL;
    seen := NULL;
    lane.limits := nullif(lane.limits, '[]');
    lane."takesTurns" := lane."takesTurns" IS TRUE;
    homes := others;
    -- An older node, which declares nothing, gets no job of a limited keyword: not even a step of its own call.
    IF lane.limits IS NOT NULL AND others <> '{}' THEN homes := ARRAY(SELECT id FROM declarations WHERE id = ANY (others)); END IF;
    is_by_groups := coalesce(lane.limits @> '[{"perGroup": true}]', false);
    IF lane."takesTurns" AND NOT is_by_groups THEN
      is_by_groups := (SELECT true FROM jobs WHERE status = 'waiting' AND keyword = lane.keyword AND priority = lane.priority
        AND :job_group > '' ORDER BY :job_group LIMIT 1) IS NOT NULL;
    END IF;
    total := lane."limit";
    IF is_by_groups OR lane.limits IS NOT NULL THEN
      PERFORM begin_limited_claim(lane.limits);
      total := greatest(0, least(total, shared_room(lane.limits)));
    END IF;
    IF is_by_groups THEN
      SELECT * INTO ids, seen, round FROM choose_by_groups(lane, total, homes);
      ids := ARRAY(SELECT id FROM (SELECT id, sum(size) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before
        FROM unnest(ids) chosen (chosen_id), LATERAL (SELECT id, :job_size AS size FROM jobs
          WHERE id = chosen_id AND status || '' = 'waiting' AND keyword || '' = lane.keyword FOR UPDATE SKIP LOCKED) locked) sized
        WHERE before IS NULL OR before < lane.bytes);
    ELSE
      ids := ARRAY(SELECT id FROM (SELECT id, sum(size) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before FROM (
        SELECT id, :job_size AS size FROM jobs
        WHERE status = 'waiting' AND keyword = lane.keyword AND priority = lane.priority AND may_claim(id, home, key, steps, homes)
        ORDER BY seq LIMIT total FOR UPDATE SKIP LOCKED) oldest) sized
        WHERE before IS NULL OR before < lane.bytes);
    END IF;
    RETURN QUERY SELECT lane_index, NULL::jsonb, taken FROM take_jobs(ids, lane.limits, me, its_claim) taken;
    IF lane.limits @? '$[*].rate' THEN
      round := coalesce(round, '{}') || jsonb_build_object('againInMs', wait_for_rates(lane, seen));
    END IF;
    IF round IS NOT NULL THEN
      round := jsonb_strip_nulls(round);
      RETURN NEXT;
    END IF;
  END LOOP;
END $$;

-- Takes those of the candidates that wait and that no limit holds back, in the order given. Of suspects it takes at most
-- `most`, and only the first may have been at more crashes than a suspect must.
CREATE FUNCTION claim_singly(ids text[], rules jsonb, are_suspects boolean, most integer, me text, its_claim text) RETURNS SETOF jobs
LANGUAGE plpgsql :settings :in_index_order AS $$
DECLARE
  its_id text;
  job record;
  taken integer := 0;
BEGIN
  IF ids = '{}' OR NOT EXISTS (SELECT FROM nodes WHERE id = me) THEN RETURN; END IF;
  IF rules <> '[]' THEN PERFORM begin_limited_claim(rules); END IF;
  FOREACH its_id IN ARRAY ids LOOP
    CONTINUE WHEN rules <> '[]' AND hindrance_of(its_id, rules) IS NOT NULL;
    SELECT keyword, crashes INTO job FROM jobs WHERE id = its_id AND status || '' IN ('waiting', 'suspect')
      AND (are_suspects OR may_claim(id, NULL, key, steps, '{}')) FOR UPDATE SKIP LOCKED;
    CONTINUE WHEN NOT FOUND;
    EXIT WHEN are_suspects AND taken > 0 AND job.crashes > 2;
    RETURN QUERY SELECT * FROM take_jobs(ARRAY[its_id], rules_for(rules, job.keyword), me, its_claim);
    taken := taken + 1;
    EXIT WHEN taken = most;
  END LOOP;
END $$;
