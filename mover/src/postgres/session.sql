-- Values are copied and compared as text, so every home must write them alike.
SET DateStyle = ISO;
SET IntervalStyle = postgres;
SET TimeZone = UTC;
SET extra_float_digits = 3;
SET bytea_output = hex;
SET lc_monetary = 'C';
SET xmloption = content;
SET array_nulls = on;
-- A query fails, where a policy would have hidden a row from it.
SET row_security = off;
SET default_transaction_isolation = 'read committed';
SET client_min_messages = error;
SET jit = off;
SET work_mem = '64MB';
SET lock_timeout = '30s';
-- The limits that suit a service would cut a copy short. Older versions lack some of them.
SELECT set_config(name, '0', false) FROM pg_settings WHERE name IN
  ('statement_timeout', 'transaction_timeout', 'idle_session_timeout', 'idle_in_transaction_session_timeout');
SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
