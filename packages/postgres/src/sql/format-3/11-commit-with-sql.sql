/*
 * Replaces the commit of a unit inside its own SERIALIZABLE transaction, where tpos must read no table. The triggers on
 * jobs keep to that: they only append.
 */

-- Applies one unit inside its own SQL transaction. ON CONFLICT and ctid find rows without a predicate lock.
CREATE OR REPLACE FUNCTION commit_rounds_with_sql(round jsonb, me text) RETURNS void LANGUAGE plpgsql :settings SET enable_tidscan = on AS $$
DECLARE
  c job_change := jsonb_populate_record(NULL::job_change, round->'changes'->0);
  dialog jsonb := round->'dialogs'->0;
  new_status text;
  place tid;
BEGIN
  IF pg_client_encoding() <> 'UTF8' THEN
    RAISE 'the unit has set client_encoding to %, which would garble what it stores. Leave it at UTF8', pg_client_encoding()
      USING ERRCODE = 'invalid_parameter_value';
  END IF;
  IF current_setting('synchronous_commit') = 'off' THEN SET LOCAL synchronous_commit = on; END IF;
  IF c.id IS NOT NULL THEN
    INSERT INTO jobs AS j (seq, id, status, submitted_at, priority, steps, keyword, terms, input, state, outcome)
    VALUES (0, c.id, 'gone', 0, 0, 0, '', '', '', '', '')
    ON CONFLICT (id) DO UPDATE SET (:changed_columns) = (SELECT :changed_values)
    WHERE j.status = 'running' AND j.lease = c.lease AND j.node = me
    RETURNING j.status INTO new_status;
    IF coalesce(new_status, 'gone') = 'gone' THEN RAISE 'the lease of the job is lost' USING ERRCODE = 'TP003'; END IF;
  END IF;
  IF round ?| '{puts,adds}' THEN
    -- A value that the column would refuse must fail this unit, and not the transaction that later folds the value.
    PERFORM count(nullif(w.v, '')::json) FROM jsonb_to_recordset(round->'puts') w (v text);
    INSERT INTO unfolded SELECT 0, jsonb_object_agg(key, value) FROM jsonb_each(round) WHERE key IN ('puts', 'deletes', 'adds');
  END IF;
  IF round ? 'jobs' THEN PERFORM add_jobs(round->'jobs', '{}', false); END IF;
  IF dialog IS NOT NULL THEN
    INSERT INTO conversations VALUES (dialog->>'terminal', coalesce(dialog->>'prompt', ''), coalesce(dialog->>'keyword', ''),
      least(now_ms() + (dialog->>'expiry')::bigint, 9007199254740991), coalesce(dialog->>'state', ''), coalesce(dialog->>'turn', ''))
    ON CONFLICT (terminal) DO UPDATE SET (prompt, keyword, expires_at, state, turn)
      = (excluded.prompt, excluded.keyword, excluded.expires_at, excluded.state, excluded.turn)
    RETURNING ctid INTO place;
    IF dialog->>'prompt' IS NULL THEN DELETE FROM conversations WHERE ctid = place; END IF;
  END IF;
  IF round ?| '{letters,joins}' THEN
    PERFORM apply((SELECT jsonb_object_agg(key, value) FROM jsonb_each(round) WHERE key IN ('letters', 'joins')), me, '{}');
  END IF;
END $$;
