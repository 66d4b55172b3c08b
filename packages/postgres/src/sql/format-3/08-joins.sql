/*
 * Keeps track of the jobs that each join waits for, and makes the joining job wait again once all have ended.
 */

-- `status` is null until the child has ended. A member is watched while its child could still change: until the child
-- is done, cancelled or deleted, or the join is over. `since` is the number of the event that opened the join.
CREATE TABLE join_members (
  since bigint NOT NULL DEFAULT 0,
  place integer NOT NULL,
  steps integer,
  is_watched boolean NOT NULL DEFAULT true,
  parent text COLLATE "C" NOT NULL,
  child text COLLATE "C" NOT NULL,
  keyword text,
  status text,
  outcome text,
  PRIMARY KEY (parent, place)
);
CREATE INDEX join_members_watched ON join_members (child) WHERE is_watched;
CREATE INDEX join_members_pending ON join_members ((parent || '')) WHERE status IS NULL;

-- Copies into their members how these children stand, and gives the parents of the members that have changed. A row
-- that has been deleted counts before a new job with the same key. A child of which no trace is left counts as cancelled.
CREATE FUNCTION look_at_children(children text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
  parents text[];
BEGIN
  WITH seen AS (
    SELECT m.parent, m.place, s.* FROM join_members m, LATERAL (
      (SELECT keyword, status, outcome, steps, true AS is_gone FROM job_events
        WHERE kind = 'gone' AND id = m.child AND seq + 0 > m.since AND status IN ('done', 'failed', 'cancelled'))
      UNION ALL SELECT keyword, CASE WHEN ended_at IS NOT NULL THEN status END, outcome, steps, false FROM jobs WHERE id = m.child
      UNION ALL SELECT keyword, NULL, '', steps, false FROM supplanted WHERE id = m.child
      UNION ALL SELECT '', 'cancelled', '', 0, true
      LIMIT 1) s
    WHERE m.child = ANY (children) AND m.is_watched AND coalesce(s.status, m.status) IS NOT NULL),
  changed AS (
    UPDATE join_members m SET keyword = s.keyword, status = s.status, outcome = s.outcome, steps = s.steps,
      is_watched = NOT s.is_gone AND coalesce(s.status = 'failed', true)
    FROM seen s WHERE m.parent = s.parent AND m.place = s.place RETURNING m.parent)
  SELECT array_agg(DISTINCT parent) INTO parents FROM changed;
  RETURN parents;
END $$;

-- Marks the children that were stored before their join, or whose row a call has replaced, so that their end makes an
-- event. Gives the children that cannot be marked just now.
CREATE FUNCTION mark_children(children text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
  unmarked text[] := ARRAY(SELECT c.id FROM unnest(children) c (id)
    WHERE coalesce((SELECT NOT is_joined AND status NOT IN ('done', 'cancelled') FROM jobs WHERE id = c.id), (SELECT true FROM supplanted WHERE id = c.id))
      AND (SELECT true FROM join_members WHERE child = c.id AND is_watched LIMIT 1));
BEGIN
  IF unmarked = '{}' THEN RETURN unmarked; END IF;
  WITH marked AS (UPDATE jobs SET is_joined = true
    WHERE id = ANY (ARRAY(SELECT id FROM jobs WHERE id = ANY (unmarked) FOR UPDATE SKIP LOCKED)) RETURNING id)
  SELECT ARRAY(SELECT unnest(unmarked) EXCEPT SELECT id FROM marked) INTO unmarked;
  RETURN unmarked;
END $$;

CREATE FUNCTION advance_joins(batch bigint[], OUT released integer, OUT postponed text[]) LANGUAGE plpgsql AS $$
DECLARE
  opening record;
  parents text[];
  named text[] := ARRAY(SELECT DISTINCT unnest(CASE WHEN kind = 'opened' THEN children ELSE ARRAY[id] END)
    FROM job_events WHERE seq = ANY (batch) AND kind <> 'debounced');
BEGIN
  FOR opening IN SELECT seq, id, children FROM job_events WHERE seq = ANY (batch) AND kind = 'opened' ORDER BY seq LOOP
    DELETE FROM join_members WHERE parent = opening.id;
    INSERT INTO join_members (since, parent, place, child)
    SELECT opening.seq, opening.id, c.place, c.id FROM unnest(opening.children) WITH ORDINALITY c (id, place);
    IF opening.children IS NOT NULL THEN parents := parents || opening.id; END IF;
  END LOOP;
  postponed := mark_children(named);
  parents := parents || look_at_children(named);
  parents := ARRAY(SELECT p.id FROM unnest(parents) p (id)
    WHERE (SELECT true FROM join_members WHERE parent || '' = p.id AND status IS NULL LIMIT 1) IS NULL);
  released := 0;
  IF parents = '{}' THEN RETURN; END IF;
  UPDATE join_members SET is_watched = false WHERE parent = ANY (parents) AND status = 'failed';
  UPDATE jobs SET status = 'waiting', due_at = now_ms() WHERE id = ANY (parents) AND status || '' = 'delayed' AND due_at IS NULL;
  GET DIAGNOSTICS released = ROW_COUNT;
END $$;
