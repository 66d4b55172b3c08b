/*
 * Reads records and scans, and finds the units whose reads are no longer current.
 *
 * Format 1 is released: only block comments such as this may change.
 */

-- No key is as long as the bound that stands for none.
CREATE FUNCTION page(t text, low text, high text, most bigint, reverse boolean) RETURNS TABLE (key text, value json)
LANGUAGE sql STABLE BEGIN ATOMIC
  (SELECT r.key, r.value FROM records r WHERE NOT reverse AND r.table_name = t AND r.key >= low
     AND r.key < coalesce(high, repeat(chr(1114111), 257)) ORDER BY r.key LIMIT most)
  UNION ALL
  (SELECT r.key, r.value FROM records r WHERE reverse AND r.table_name = t AND r.key >= low
     AND r.key < coalesce(high, repeat(chr(1114111), 257)) ORDER BY r.key DESC LIMIT most);
END;

-- The rows of a scan as JSON, or null if that would be too large.
CREATE FUNCTION scan(query jsonb) RETURNS text LANGUAGE plpgsql STABLE :settings AS $$
DECLARE
  t text := query->>'table';
  low text := query->>'from';
  high text := query->>'to';
  max_bytes bigint := query->'maxBytes';
  most bigint := least((query->>'limit')::bigint, greatest(max_bytes, 0) / 6 + 1);
  is_reverse boolean := query->'reverse';
BEGIN
  IF (SELECT sum(octet_length(key) + octet_length(value::text) + 6) FROM page(t, low, high, most, is_reverse)) > max_bytes THEN
    RETURN NULL;
  END IF;
  RETURN (SELECT '[' || coalesce(string_agg('[' || to_json(key)::text || ',' || value::text || ']', ','), '') || ']'
    FROM page(t, low, high, most, is_reverse));
END $$;

CREATE FUNCTION digest_of(rows_text text) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN coalesce(encode(sha256(convert_to(rows_text, 'UTF8')), 'base64'), 'too large');
END $$;

-- Being STABLE, it sees one snapshot, which its first row names.
CREATE FUNCTION read(queries jsonb) RETURNS TABLE (answer text, digest text) LANGUAGE plpgsql STABLE :settings AS $$
DECLARE
  item record;
  total bigint := 0;
BEGIN
  answer := pg_current_snapshot();
  RETURN NEXT;
  FOR item IN SELECT q.scan, (SELECT value FROM records WHERE table_name = q.t AND key = q.k)
    FROM jsonb_to_recordset(queries) q (t text, k text, scan jsonb)
  LOOP
    answer := CASE WHEN item.scan IS NULL THEN coalesce(item.value::text, '') ELSE scan(item.scan) END;
    digest := CASE WHEN item.scan IS NOT NULL THEN digest_of(answer) END;
    RETURN NEXT;
    total := total + coalesce(octet_length(answer), 0);
    EXIT WHEN total > 16777216;
  END LOOP;
END $$;

-- The units that would no longer see what they saw.
CREATE FUNCTION stale(evidence jsonb) RETURNS SETOF integer LANGUAGE plpgsql STABLE :settings AS $$
BEGIN
  RETURN QUERY SELECT r.u FROM jsonb_to_recordset(evidence->'reads') r (u integer, t text, k text, v text)
    WHERE r.v <> coalesce((SELECT value::text FROM records WHERE table_name = r.t AND key = r.k), '');
  IF evidence ? 'scans' THEN
    RETURN QUERY SELECT s.u FROM jsonb_to_recordset(evidence->'scans') s (u integer, scan jsonb, digest text)
      WHERE s.digest <> digest_of(scan(s.scan));
  END IF;
END $$;
