/*
 * Commits a unit inside its own SERIALIZABLE transaction. There tpos must read no table, since each read is a predicate
 * lock that unrelated units would collide with.
 */

-- Applies one unit inside its own SQL transaction. ON CONFLICT and ctid find rows without a predicate lock.
CREATE FUNCTION commit_rounds_with_sql(round jsonb, me text) RETURNS void LANGUAGE plpgsql :settings SET enable_tidscan = on AS $$
DECLARE
  change jsonb := round->'changes'->0;
  dialog jsonb := round->'dialogs'->0;
  is_done boolean := change->>'to' = 'done';
  delay bigint := (change->>'delay')::bigint;
  new_status text;
  place tid;
BEGIN
  IF pg_client_encoding() <> 'UTF8' THEN
    RAISE 'the unit has set client_encoding to %, which would garble what it stores. Leave it at UTF8', pg_client_encoding()
      USING ERRCODE = 'invalid_parameter_value';
  END IF;
  IF current_setting('synchronous_commit') = 'off' THEN SET LOCAL synchronous_commit = on; END IF;
  IF change IS NOT NULL THEN
    INSERT INTO jobs AS j (seq, id, status, submitted_at, priority, steps, keyword, terms, input, state, outcome)
    VALUES (0, change->>'id', 'gone', 0, 0, 0, '', '', '', '', '')
    ON CONFLICT (id) DO UPDATE SET
      status = CASE WHEN is_done THEN 'done' WHEN delay > 0 THEN 'delayed' ELSE 'waiting' END,
      due_at = CASE WHEN delay > 0 THEN now_ms() + delay + 1 END,
      ended_at = CASE WHEN is_done THEN now_ms() END,
      steps = j.steps + 1,
      tries = CASE WHEN is_done THEN j.tries + 1 ELSE 0 END,
      crashes = CASE WHEN is_done THEN j.crashes ELSE 0 END,
      started = is_done AND j.started,
      keyword = coalesce(change->>'keyword', j.keyword),
      priority = coalesce((change->>'priority')::integer, j.priority),
      terms = CASE WHEN is_done THEN '' ELSE j.terms END,
      input = coalesce(change->>'input', ''),
      state = coalesce(change->>'state', ''),
      outcome = coalesce(change->>'outcome', '')
    WHERE j.status = 'running' AND j.lease = (change->>'lease')::bigint AND j.node = me
    RETURNING j.status INTO new_status;
    IF coalesce(new_status, 'gone') = 'gone' THEN RAISE 'the lease of the job is lost' USING ERRCODE = 'TP003'; END IF;
  END IF;
  IF round ?| '{puts,adds}' THEN
    -- A value that the column would refuse must fail this unit, and not the transaction that later folds the value.
    PERFORM count(nullif(w.v, '')::json) FROM jsonb_to_recordset(round->'puts') w (v text);
    INSERT INTO unfolded SELECT 0, jsonb_object_agg(key, value) FROM jsonb_each(round) WHERE key IN ('puts', 'deletes', 'adds');
  END IF;
  IF round ? 'jobs' THEN
    INSERT INTO jobs (id, status, keyword, priority, user_name, key, fingerprint, steps, submitted_at, due_at, ended_at, home,
      terms, input, state, outcome)
    SELECT n.id, CASE WHEN n.result IS NOT NULL THEN 'done' WHEN n.delay > 0 THEN 'delayed' ELSE 'waiting' END, n.keyword,
      n.priority, n."user", n.key, n.fingerprint, n.steps, now_ms(), CASE WHEN n.delay > 0 THEN now_ms() + n.delay + 1 END,
      CASE WHEN n.result IS NOT NULL THEN now_ms() END, n.home, n.terms, n.input, n.state, coalesce(n.result, '')
    FROM jsonb_to_recordset(round->'jobs') n (id text, keyword text, priority integer, "user" text, key text, fingerprint text,
      steps integer, delay bigint, home text, terms text, input text, state text, result text);
  END IF;
  IF dialog IS NOT NULL THEN
    INSERT INTO conversations VALUES (dialog->>'terminal', coalesce(dialog->>'prompt', ''), coalesce(dialog->>'keyword', ''),
      least(now_ms() + (dialog->>'expiry')::bigint, 9007199254740991), coalesce(dialog->>'state', ''), coalesce(dialog->>'turn', ''))
    ON CONFLICT (terminal) DO UPDATE SET (prompt, keyword, expires_at, state, turn)
      = (excluded.prompt, excluded.keyword, excluded.expires_at, excluded.state, excluded.turn)
    RETURNING ctid INTO place;
    IF dialog->>'prompt' IS NULL THEN DELETE FROM conversations WHERE ctid = place; END IF;
  END IF;
  IF round ? 'letters' THEN PERFORM apply(jsonb_build_object('letters', round->'letters'), me, '{}'); END IF;
END $$;
