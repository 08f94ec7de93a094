-- The parts of the fence that are the same in every home. fence.rs adds the view `fence`, the
-- constant functions `issued`, `moving` and `document`, and a trigger on each table.
CREATE SCHEMA IF NOT EXISTS shardwise;
GRANT USAGE ON SCHEMA shardwise TO PUBLIC;

-- The token has a table to itself, since a mover holds it locked while it rewrites the record.
CREATE TABLE IF NOT EXISTS shardwise.mover (only_row boolean PRIMARY KEY DEFAULT true, token text NOT NULL);
CREATE TABLE IF NOT EXISTS shardwise.home (only_row boolean PRIMARY KEY DEFAULT true, record text NOT NULL);

DO $$ BEGIN
  IF to_regclass('shardwise.changes') IS NULL THEN
    CREATE TABLE shardwise.changes (
      relation text COLLATE "C" NOT NULL,
      key text COLLATE "C" NOT NULL,
      id text[] COLLATE "C" NOT NULL,
      is_write boolean NOT NULL,
      outsider text
    ) WITH (vacuum_truncate = false);
    -- Through the index, reading the log costs what it holds now, however large it once was.
    CREATE INDEX ON shardwise.changes (relation);
    -- Without this, a publication of all tables would forbid deleting from the log.
    ALTER TABLE shardwise.changes REPLICA IDENTITY FULL;
  END IF;
END $$;

-- Every write of a mover calls this first. The lock keeps the token in place until the write ends.
CREATE OR REPLACE FUNCTION shardwise.hold(own text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM FROM shardwise.mover WHERE token = own FOR SHARE;
  IF NOT FOUND THEN
    RAISE 'another mover has taken over' USING ERRCODE = 'SW002';
  END IF;
END $$;

-- Reading the view locks it until the transaction ends, so a pause waits for the transaction. All
-- else comes from constant functions and not from a table, since a snapshot above READ COMMITTED
-- could show a table as it was before the wait.
CREATE OR REPLACE FUNCTION shardwise.enter(epoch bigint) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  lowest bigint;
  state text;
BEGIN
  SELECT fence.lowest INTO lowest FROM shardwise.fence;
  IF epoch BETWEEN lowest AND shardwise.issued() THEN
    state := set_config('shardwise.entered', CASE WHEN shardwise.moving() THEN 'moving' ELSE 'steady' END, true);
    RETURN NULL;
  END IF;
  RETURN shardwise.document();
END $$;
GRANT EXECUTE ON FUNCTION shardwise.enter TO PUBLIC;

-- Each trigger calls this first. It gives null, or else who is writing without having entered.
CREATE OR REPLACE FUNCTION shardwise.admit() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  guarded boolean;
BEGIN
  IF current_setting('shardwise.entered', true) = 'moving' THEN
    RETURN NULL;
  END IF;
  -- Without this lock, the write could commit after the handoff, unseen.
  SELECT fence.guarded INTO guarded FROM shardwise.fence;
  IF nullif(current_setting('shardwise.bypass', true), '')::boolean THEN
    RETURN NULL;
  ELSIF guarded THEN
    RAISE 'this write did not enter the fence, so its key may live in another database'
      USING ERRCODE = 'SW001', HINT = 'Begin the transaction with SELECT shardwise.enter(epoch). '
        'A schema migration or a script can SET shardwise.bypass = on.';
  END IF;
  RETURN format('the role "%s" (application "%s")', session_user, current_setting('application_name'));
END $$;
