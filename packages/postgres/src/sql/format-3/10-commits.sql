/*
 * Replaces the functions that apply a round, to store the new columns, joins and notes. Older nodes call them too.
 */

CREATE TYPE job_change AS (u integer, id text, lease bigint, "to" text, outcome text, delay bigint, joins boolean, keyword text,
  priority integer, input text, state text);

-- Reads the table only with `skips_known`, and then only for a job whose id could have come before.
CREATE FUNCTION add_jobs(fresh jsonb, refused integer[], skips_known boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO jobs (id, status, due_at, keyword, priority, user_name, group_name, key, fingerprint, steps, submitted_at, ended_at, home,
    lease, claims, node, claim, debounce, unlisted, unlisted_name, join_step, is_joined, is_void, terms, input, state, outcome)
  SELECT n.id,
    CASE WHEN n.lease > 0 THEN 'running' WHEN n.void THEN 'cancelled' WHEN n.result IS NOT NULL THEN 'done'
      WHEN n.joins OR coalesce(n.at > now_ms(), n.delay > 0) THEN 'delayed' ELSE 'waiting' END,
    CASE WHEN n.joins THEN NULL WHEN n.at IS NOT NULL THEN n.at WHEN n.delay > 0 THEN now_ms() + n.delay + 1 END,
    n.keyword, n.priority, n."user", n."group", n.key, n.fingerprint, n.steps, now_ms(), CASE WHEN n.result IS NOT NULL THEN now_ms() END,
    n.home, coalesce(n.lease, 0), (n.lease IS NOT NULL)::integer, n.node, n.claim, n.debounce, n.unlisted, n.name,
    CASE WHEN n.joins THEN n.steps END, n.joined IS TRUE, n.void IS TRUE, n.terms, n.input, n.state, coalesce(n.result, '')
  FROM jsonb_to_recordset(fresh) n (u integer, id text, keyword text, priority integer, "user" text, "group" text, key text,
    fingerprint text, steps integer, delay bigint, at bigint, home text, terms text, input text, state text, result text, void boolean,
    lease bigint, node text, claim text, debounce text, unlisted text, name text, joins boolean, joined boolean)
  WHERE n.u <> ALL (refused) AND (n.fingerprint IS NULL OR NOT skips_known OR (SELECT true FROM jobs WHERE id = n.id) IS NULL);
END $$;

CREATE OR REPLACE FUNCTION insert_jobs(fresh jsonb, refused integer[]) RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  PERFORM add_jobs(fresh, refused, true);
END $$;

CREATE OR REPLACE FUNCTION apply(round jsonb, me text, refused integer[]) RETURNS void LANGUAGE plpgsql :settings AS $$
DECLARE
  ids text[];
  changes jsonb;
BEGIN
  IF round ? 'puts' THEN
    -- A record that is to go is written first too, so that a SERIALIZABLE unit collides with an insert that it cannot see.
    INSERT INTO records SELECT DISTINCT ON (w.t, w.k) w.t, w.k, coalesce(nullif(w.v, ''), 'null')::json
    FROM jsonb_to_recordset(round->'puts') w (u integer, t text COLLATE "C", k text COLLATE "C", v text)
    WHERE w.u <> ALL (refused) ORDER BY w.t, w.k, w.u DESC
    ON CONFLICT (table_name, key) DO UPDATE SET value = excluded.value;
  END IF;
  IF round ? 'deletes' THEN
    DELETE FROM records r USING jsonb_to_recordset(round->'deletes') w (u integer, t text, k text)
    WHERE r.table_name = w.t AND r.key = w.k AND w.u <> ALL (refused);
  END IF;
  IF round ? 'adds' THEN
    INSERT INTO records AS r SELECT a.t, a.k, to_json(sum(a.n))
    FROM jsonb_to_recordset(round->'adds') a (u integer, t text, k text, n bigint) WHERE a.u <> ALL (refused) GROUP BY a.t, a.k
    ON CONFLICT (table_name, key) DO UPDATE SET value = to_json(r.value::text::bigint + excluded.value::text::bigint);
  END IF;
  IF round ? 'jobs' THEN PERFORM add_jobs(round->'jobs', refused, true); END IF;
  IF round ? 'changes' THEN
    -- No join, since a plan for a queue that was idle when it was last analysed would read the list once for each row of the table.
    SELECT array_agg(c->>'id'), jsonb_object_agg(c->>'id', c) INTO ids, changes FROM jsonb_array_elements(round->'changes') c
    WHERE (c->'u')::integer <> ALL (refused);
    UPDATE jobs j SET (:changed_columns) = (SELECT :changed_values FROM jsonb_populate_record(NULL::job_change, changes->j.id) c)
    WHERE j.id = ANY (ids);
  END IF;
  IF round ? 'joins' THEN
    INSERT INTO job_events (kind, id, children) SELECT 'opened', o.id, o.children
    FROM jsonb_to_recordset(round->'joins') o (u integer, id text, children text[]) WHERE o.u <> ALL (refused);
  END IF;
  IF round ? 'notes' THEN PERFORM write_notes(round->'notes'); END IF;
  IF round ? 'forgets' THEN
    DELETE FROM jobs j USING jsonb_to_recordset(round->'forgets') f (u integer, low text, high text)
    WHERE j.id >= f.low AND j.id < f.high AND j.status || '' = 'done' AND f.u <> ALL (refused);
    INSERT INTO forgotten AS old SELECT f.low, max(f.high COLLATE "C"), now_ms()
    FROM jsonb_to_recordset(round->'forgets') f (u integer, low text, high text) WHERE f.u <> ALL (refused) GROUP BY f.low
    ON CONFLICT (low) DO UPDATE SET high = greatest(old.high, excluded.high), at = excluded.at;
  END IF;
  IF round ? 'dialogs' THEN
    DELETE FROM conversations c USING jsonb_to_recordset(round->'dialogs') d (u integer, terminal text, prompt text)
    WHERE c.terminal = d.terminal AND d.prompt IS NULL AND d.u <> ALL (refused);
    INSERT INTO conversations SELECT d.terminal, d.prompt, d.keyword, least(now_ms() + d.expiry, 9007199254740991), d.state, d.turn
    FROM jsonb_to_recordset(round->'dialogs') d (u integer, terminal text, prompt text, keyword text, expiry bigint, state text, turn text)
    WHERE d.prompt IS NOT NULL AND d.u <> ALL (refused)
    ON CONFLICT (terminal) DO UPDATE SET (prompt, keyword, expires_at, state, turn)
      = (excluded.prompt, excluded.keyword, excluded.expires_at, excluded.state, excluded.turn);
  END IF;
  IF round ? 'letters' THEN
    INSERT INTO letters (mailbox, expires_at, value) SELECT l.mailbox, now_ms() + l.expiry, l.value
    FROM jsonb_to_recordset(round->'letters') l (u integer, mailbox text, expiry bigint, value text) WHERE l.u <> ALL (refused);
  END IF;
  IF round ? 'acks' THEN
    DELETE FROM letters l USING jsonb_to_recordset(round->'acks') a (u integer, mailbox text, seq bigint)
    WHERE l.mailbox = a.mailbox AND l.seq = a.seq AND a.u <> ALL (refused);
    UPDATE readers r SET active_at = now_ms() FROM jsonb_to_recordset(round->'acks') a (mailbox text)
    WHERE r.mailbox = a.mailbox AND r.node = me;
  END IF;
END $$;

CREATE FUNCTION refused_units(reasons jsonb) RETURNS integer[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  IF reasons = '[]' THEN RETURN '{}'; END IF;
  RETURN ARRAY(SELECT DISTINCT (reason->0)::integer FROM jsonb_array_elements(reasons) reason);
END $$;

CREATE OR REPLACE FUNCTION commit_folded(rounds jsonb, me text, ended_ms bigint, failed_ms bigint) RETURNS jsonb LANGUAGE plpgsql :settings AS $$
DECLARE
  round jsonb;
  reasons jsonb;
  all_reasons jsonb := '[]';
BEGIN
  FOR i IN 0 .. jsonb_array_length(rounds) - 1 LOOP
    round := rounds->i;
    reasons := judge(round, me, ended_ms, failed_ms);
    -- On a node of format 1, a unit with SQL of its own is alone, and can be refused only by taking that back.
    IF reasons <> '[]' AND current_setting('transaction_isolation') = 'serializable' THEN
      RAISE 'the unit is refused' USING ERRCODE = 'TP003', DETAIL = reasons::text;
    END IF;
    IF round ? 'settles' THEN reasons := reasons || refuse_overtaken(round->'settles', refused_units(reasons)); END IF;
    PERFORM apply(round, me, refused_units(reasons));
    all_reasons := all_reasons || reasons;
  END LOOP;
  RETURN all_reasons;
END $$;
