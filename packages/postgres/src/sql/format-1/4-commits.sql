/*
 * Commits a group of units. commit_rounds takes the rounds that commit-rounds.ts builds. For each round, judge finds
 * the units that cannot commit, and apply writes the rest.
 *
 * Format 1 is released: only block comments such as this may change.
 */

-- Records a write's result with the write itself. It fails if that serial has been given up for lost.
CREATE FUNCTION sign_receipt(its_epoch text, its_serial bigint, its_result jsonb) RETURNS jsonb LANGUAGE plpgsql :settings AS $$
BEGIN
  INSERT INTO receipts AS r VALUES (its_epoch, its_serial, now_ms(), its_result)
    ON CONFLICT (epoch) DO UPDATE SET serial = its_serial, at = now_ms(), result = its_result WHERE r.serial < its_serial;
  IF NOT FOUND THEN RAISE 'this write has been given up' USING ERRCODE = 'TP001'; END IF;
  RETURN its_result;
END $$;

CREATE FUNCTION insert_jobs(fresh jsonb, refused integer[]) RETURNS void LANGUAGE plpgsql :settings AS $$
BEGIN
  INSERT INTO jobs (id, status, keyword, priority, user_name, key, fingerprint, steps, submitted_at, due_at, ended_at, home, lease, node, claim,
    terms, input, state, outcome)
  SELECT n.id, CASE WHEN n.lease > 0 THEN 'running' WHEN n.void THEN 'cancelled' WHEN n.result IS NOT NULL THEN 'done' WHEN n.delay > 0 THEN 'delayed' ELSE 'waiting' END, n.keyword,
    n.priority, n."user", n.key, n.fingerprint, n.steps, now_ms(), CASE WHEN n.delay > 0 THEN now_ms() + n.delay + 1 END,
    CASE WHEN n.result IS NOT NULL THEN now_ms() END, n.home, coalesce(n.lease, 0), n.node, n.claim, n.terms, n.input, n.state, coalesce(n.result, '')
  FROM jsonb_to_recordset(fresh) n (u integer, id text, keyword text, priority integer, "user" text, key text, fingerprint text,
    steps integer, delay bigint, home text, terms text, input text, state text, result text, void boolean,
    lease bigint, node text, claim text)
  WHERE n.u <> ALL (refused) AND (n.fingerprint IS NULL OR (SELECT true FROM jobs WHERE id = n.id) IS NULL);
END $$;

-- Why units of a round cannot commit, as [unit, reason, detail]. A unit's first reason is the one that counts.
CREATE FUNCTION judge(round jsonb, me text, ended_ms bigint, failed_ms bigint) RETURNS jsonb LANGUAGE plpgsql :settings AS $$
DECLARE
  reasons jsonb := '[]';
  span numeric := round->'span';
  open_keys integer[];
BEGIN
  IF round ? 'changes' THEN
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(c.u, 'superseded')), '[]') INTO reasons
    FROM jsonb_to_recordset(round->'changes') c (u integer, id text, lease bigint)
    WHERE (SELECT status = 'running' AND lease = c.lease AND node = me FROM jobs WHERE id = c.id FOR UPDATE) IS NOT TRUE;
  END IF;
  IF round ? 'named' THEN
    -- To insert one of these would be to wait for the application, and the whole group with it.
    open_keys := ARRAY(SELECT objid::integer FROM pg_locks WHERE locktype = 'advisory' AND classid = :key_locks AND objsubid = 2);
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(n.u, 'reserved')), '[]') INTO reasons
    FROM jsonb_to_recordset(round->'named') n (u integer, id text, fingerprint text)
    WHERE n.fingerprint <> '' AND hashtext(n.id) = ANY (open_keys);
    DELETE FROM jobs j USING jsonb_to_recordset(round->'named') n (id text)
    WHERE j.id = n.id AND hashtext(n.id) <> ALL (open_keys) AND has_expired(j.status, j.ended_at, ended_ms, failed_ms);
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(n.u, CASE WHEN j.id IS NULL THEN 'forgotten' ELSE 'superseded' END)), '[]')
    INTO reasons FROM jsonb_to_recordset(round->'named') n (u integer, id text, fingerprint text, begins boolean)
      LEFT JOIN jobs j ON j.id = n.id
    WHERE n.begins AND (j.id IS NOT NULL
      OR n.fingerprint = '' AND (SELECT high > n.id FROM forgotten WHERE low <= n.id ORDER BY low DESC LIMIT 1));
  END IF;
  IF round ?| '{reads,scans}' THEN
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(u, 'conflict')), '[]') INTO reasons FROM stale(round) u;
  END IF;
  IF round ?| '{puts,adds}' AND EXISTS (SELECT FROM holds) THEN
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(w.u, 'reserved')), '[]') INTO reasons
    FROM jsonb_to_recordset(coalesce(round->'puts', '[]') || coalesce(round->'adds', '[]')) w (u integer, t text, k text, rank bigint)
    WHERE EXISTS (SELECT FROM holds h WHERE h.table_name = w.t AND (h.key = w.k OR h.is_prefix AND starts_with(w.k, h.key))
      AND (w.rank IS NULL OR h.rank < w.rank));
  END IF;
  IF round ? 'adds' THEN
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(a.u, 'counter', jsonb_build_array(a.t, a.k, a.base, a.n))), '[]') INTO reasons
    FROM (SELECT a.*, coalesce((SELECT left(value::text, 20) FROM records WHERE table_name = a.t AND key = a.k), '0') AS base
      FROM jsonb_to_recordset(round->'adds') a (u integer, t text, k text, n bigint) OFFSET 0) a
    WHERE CASE WHEN translate(a.base, '-0123456789', '') <> '' THEN true
      WHEN span IS NULL THEN greatest(abs(a.base::numeric), abs(a.base::numeric + a.n)) > 9007199254740991
      WHEN abs(a.base::numeric) + span > 9007199254740991 THEN one_at_a_time() END;
  END IF;
  IF round ? 'named' THEN
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(n.u, 'reused', n.id)), '[]') INTO reasons
    FROM jsonb_to_recordset(round->'named') n (u integer, id text, fingerprint text, clashes boolean)
    WHERE n.clashes OR (SELECT fingerprint <> n.fingerprint FROM jobs WHERE id = n.id);
  END IF;
  IF round ? 'dialogs' THEN
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(d.u, 'answered')), '[]') INTO reasons
    FROM jsonb_to_recordset(round->'dialogs') d (u integer, terminal text, answers text)
    WHERE d.answers <> coalesce((SELECT prompt FROM conversations WHERE terminal = d.terminal AND expires_at > now_ms()), '');
  END IF;
  IF round ? 'bounds' THEN
    SELECT reasons || coalesce(jsonb_agg(jsonb_build_array(b.u, 'full', b.mailbox)), '[]') INTO reasons
    FROM jsonb_to_recordset(round->'bounds') b (u integer, mailbox text, room bigint)
    WHERE (SELECT count(*) FROM letters WHERE mailbox = b.mailbox AND coalesce(expires_at > now_ms(), true)) > b.room;
  END IF;
  RETURN reasons;
END $$;

-- A counter is so near its limit that the order of its adds matters.
CREATE FUNCTION one_at_a_time() RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  RAISE 'these units must be judged one at a time' USING ERRCODE = 'TP002';
END $$;

CREATE FUNCTION apply(round jsonb, me text, refused integer[]) RETURNS void LANGUAGE plpgsql :settings AS $$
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
  IF round ? 'jobs' THEN PERFORM insert_jobs(round->'jobs', refused); END IF;
  IF round ? 'changes' THEN
    UPDATE jobs j SET
      status = CASE WHEN c.delay > 0 THEN 'delayed' WHEN c.to IN ('done', 'failed') THEN c.to WHEN c.to = 'started' THEN 'running'
        WHEN c.to = 'released' THEN ready_status(j.crashes) ELSE 'waiting' END,
      due_at = CASE WHEN c.delay > 0 THEN now_ms() + c.delay + 1 END,
      ended_at = CASE WHEN c.to IN ('done', 'failed') THEN now_ms() END,
      steps = j.steps + (c.to IN ('done', 'next'))::integer,
      tries = CASE WHEN c.to = 'next' THEN 0 ELSE j.tries + (c.outcome IS NOT NULL)::integer END,
      crashes = CASE WHEN c.to = 'next' THEN 0 ELSE j.crashes END,
      started = CASE WHEN c.to IN ('next', 'released') THEN false ELSE j.started OR c.to = 'started' END,
      keyword = coalesce(c.keyword, j.keyword),
      priority = coalesce(c.priority, j.priority),
      terms = CASE WHEN c.to = 'done' THEN '' ELSE j.terms END,
      input = CASE WHEN c.to = 'done' THEN '' ELSE coalesce(c.input, j.input) END,
      state = CASE WHEN c.to = 'done' THEN '' ELSE coalesce(c.state, j.state) END,
      outcome = CASE WHEN c.to = 'next' THEN '' ELSE coalesce(c.outcome, j.outcome) END
    FROM jsonb_to_recordset(round->'changes') c (u integer, id text, "to" text, outcome text, delay bigint, keyword text,
      priority integer, input text, state text)
    WHERE j.id = c.id AND c.u <> ALL (refused);
  END IF;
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

CREATE FUNCTION commit_rounds(rounds jsonb, me text, ended_ms bigint, failed_ms bigint) RETURNS jsonb LANGUAGE plpgsql :settings AS $$
DECLARE
  round jsonb;
  reasons jsonb;
  all_reasons jsonb := '[]';
BEGIN
  FOR i IN 0 .. jsonb_array_length(rounds) - 1 LOOP
    round := rounds->i;
    reasons := judge(round, me, ended_ms, failed_ms);
    -- A unit with SQL of its own is alone, and can be refused only by taking that back.
    IF reasons <> '[]' AND current_setting('transaction_isolation') = 'serializable' THEN
      RAISE 'the unit is refused' USING ERRCODE = 'TP003', DETAIL = reasons::text;
    END IF;
    PERFORM apply(round, me, ARRAY(SELECT DISTINCT (reason->0)::integer FROM jsonb_array_elements(reasons) reason));
    all_reasons := all_reasons || reasons;
  END LOOP;
  RETURN all_reasons;
END $$;
