-- The user's tables and sequences, as the JSON of catalog.rs. With no search path, every name
-- comes out with its schema, and quoted where it must be.
SET LOCAL search_path = '';
WITH own AS (
  SELECT c.*, n.nspname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE n.nspname !~ '^pg_' AND n.nspname NOT IN ('information_schema', 'shardwise')
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
), tables AS (
  -- A partitioned table is one table, whose parts are itself and its partitions.
  SELECT *, ARRAY(SELECT relid::oid FROM pg_partition_tree(own.oid) UNION SELECT own.oid) AS parts
  FROM own WHERE relkind IN ('r', 'p') AND NOT relispartition
)
SELECT json_build_object(
  'tables', ARRAY(
    SELECT json_build_object(
      'name', t.oid::regclass::text,
      'labels', ARRAY[t.relname::text, t.nspname || '.' || t.relname],
      'parts', t.parts::bigint[],
      'is_partitioned', t.relkind = 'p',
      'is_owned', pg_has_role(t.relowner, 'USAGE'),
      'hides_rows', row_security_active(t.oid),
      'columns', ARRAY(
        SELECT json_build_object(
          'name', a.attname,
          'type', format_type(a.atttypid, a.atttypmod),
          'base_type', format_type(coalesce(nullif(y.typbasetype, 0), y.oid), NULL),
          'is_generated', a.attgenerated <> '',
          'is_exact', coalesce((SELECT collisdeterministic FROM pg_collation WHERE oid = a.attcollation), true),
          'sequences', ARRAY(
            SELECT s.oid::regclass::text FROM pg_class s WHERE s.relkind = 'S' AND s.oid IN (
              SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass
                AND refclassid = 'pg_class'::regclass AND refobjid = t.oid AND refobjsubid = a.attnum
              UNION
              SELECT refobjid FROM pg_attrdef d JOIN pg_depend ON classid = 'pg_attrdef'::regclass AND objid = d.oid
              WHERE d.adrelid = t.oid AND d.adnum = a.attnum)))
        FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
        WHERE a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attname),
      'primary_key', ARRAY(
        SELECT attname FROM pg_constraint k, unnest(k.conkey) WITH ORDINALITY u (number, place), pg_attribute
        WHERE k.conrelid = t.oid AND k.contype = 'p' AND attrelid = t.oid AND attnum = number ORDER BY place),
      'unique_indexes', ARRAY(
        SELECT json_build_object(
          'name', indexrelid::regclass::text,
          'is_deferrable', NOT indimmediate,
          'columns', ARRAY(SELECT attname FROM pg_attribute
                           WHERE attrelid = indrelid AND attnum = ANY ((indkey::int2[])[0:indnkeyatts - 1])))
        FROM pg_index WHERE indrelid = ANY (t.parts) AND (indisunique OR indisexclusion)),
      'foreign_keys', ARRAY(
        SELECT json_build_object(
          'name', conname,
          'parent', coalesce(pg_partition_root(confrelid), confrelid::regclass)::text,
          'columns', ARRAY(
            SELECT json_build_array(child.attname, parent.attname)
            FROM unnest(conkey, confkey) u (from_number, to_number), pg_attribute child, pg_attribute parent
            WHERE (child.attrelid, child.attnum, parent.attrelid, parent.attnum) = (conrelid, from_number, confrelid, to_number)))
        FROM pg_constraint WHERE conrelid = ANY (t.parts) AND contype = 'f' AND conparentid = 0),
      'replica_hooks', ARRAY(
        SELECT tgname FROM pg_trigger WHERE tgrelid = ANY (t.parts) AND tgenabled IN ('A', 'R') AND tgname <> 'shardwise'
        UNION
        SELECT rulename FROM pg_rewrite WHERE ev_class = ANY (t.parts) AND ev_enabled IN ('A', 'R')),
      'trigger', (
        SELECT json_build_object(
          'function', proname,
          'body', prosrc,
          'always_fires', cardinality(t.parts) = (
            SELECT count(*) FROM pg_trigger WHERE tgrelid = ANY (t.parts) AND tgname = 'shardwise' AND tgenabled = 'A'))
        FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid WHERE tgrelid = t.oid AND tgname = 'shardwise'))
    FROM tables t ORDER BY t.oid::regclass::text COLLATE "C"),
  'sequences', ARRAY(
    SELECT json_build_object(
      'name', own.oid::regclass::text, 'is_owned', pg_has_role(relowner, 'USAGE'),
      'increment', seqincrement, 'min', seqmin, 'max', seqmax, 'cache', seqcache, 'cycles', seqcycle)
    FROM own JOIN pg_sequence ON seqrelid = own.oid ORDER BY own.oid::regclass::text COLLATE "C"))
