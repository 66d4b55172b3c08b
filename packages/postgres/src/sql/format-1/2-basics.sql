/*
 * Small functions that the others share: the clock, retention, and the status in which a job waits.
 *
 * Format 1 is released: only block comments such as this may change.
 */

CREATE FUNCTION now_ms() RETURNS bigint LANGUAGE sql STABLE
  RETURN floor(date_part('epoch', statement_timestamp()) * 1000);

CREATE FUNCTION has_expired(status text, ended_at bigint, ended_ms bigint, failed_ms bigint) RETURNS boolean LANGUAGE sql STABLE
  RETURN coalesce(now_ms() - ended_at >= CASE WHEN status = 'failed' THEN failed_ms ELSE ended_ms END, false);

CREATE FUNCTION ready_status(crashes integer) RETURNS text LANGUAGE sql IMMUTABLE
  RETURN CASE WHEN crashes >= 2 THEN 'suspect' ELSE 'waiting' END;
