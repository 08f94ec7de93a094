//! The one row trigger on each table, which guards it and captures its changes.

use super::catalog::{Table, Treatment};
use super::session::{identifier, literal};

/// The function's name follows from the table's, so it is the same in every home.
fn function_name(table: &Table) -> String {
    format!("on_change_{:016x}", shardwise::xxh64(table.name.as_bytes()))
}

/// `None` if the table has no trigger.
fn function_body(table: &Table) -> Option<String> {
    let relation = literal(&table.name);
    let while_moving = match &table.treatment {
        Treatment::Ignored | Treatment::Undecided(_) => return None,
        Treatment::Shared => format!(
            "RAISE 'the shared table % is read-only during a move', {relation} USING ERRCODE = 'SW001';"
        ),
        Treatment::Keyed(key) => {
            let key = identifier(&key.name);
            let id_of = |row: &str| {
                let parts = table.primary_key.iter();
                let parts: Vec<_> = parts
                    .map(|name| format!("{row}.{}::text", identifier(name)))
                    .collect();
                format!("ARRAY[{}]", parts.join(", "))
            };
            let (old_id, new_id) = (id_of("OLD"), id_of("NEW"));
            format!(
                "IF TG_OP <> 'DELETE' THEN
      IF NEW.{key} IS NULL OR NEW.{key}::text <> OLD.{key}::text THEN
        RAISE 'the key of a row of % cannot change or be null during a move', {relation} USING ERRCODE = 'SW001';
      END IF;
      INSERT INTO shardwise.changes VALUES ({relation}, NEW.{key}::text, {new_id}, true, outsider);
    END IF;
    IF OLD.{key} IS NOT NULL AND (TG_OP = 'DELETE' OR {old_id} <> {new_id}) THEN
      INSERT INTO shardwise.changes VALUES ({relation}, OLD.{key}::text, {old_id}, false, outsider);
    END IF;"
            )
        }
    };
    Some(format!(
        "
DECLARE
  outsider text := shardwise.admit();
BEGIN
  IF shardwise.moving() THEN
    {while_moving}
  END IF;
  RETURN NULL;
END
"
    ))
}

/// Whether the table, and each of its partitions, has the trigger that its treatment needs.
pub fn is_current(table: &Table) -> bool {
    let found = table.trigger.as_ref();
    match function_body(table) {
        None => found.is_none(),
        Some(body) => found.is_some_and(|found| {
            found.always_fires && found.function == function_name(table) && found.body == body
        }),
    }
}

pub fn removal(table: &Table) -> String {
    format!("DROP TRIGGER IF EXISTS shardwise ON {};", table.name)
}

/// The SQL that makes the table's trigger current.
pub fn installation(table: &Table) -> String {
    let removal = if table.trigger.is_some() {
        removal(table)
    } else {
        String::new()
    };
    let Some(body) = function_body(table) else {
        return removal;
    };
    let (name, function, body) = (&table.name, function_name(table), literal(&body));
    // The settings make the text of a primary key read back as the same value.
    format!(
        "{removal}
         CREATE OR REPLACE FUNCTION shardwise.{function}() RETURNS trigger LANGUAGE plpgsql
           SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET DateStyle = ISO
           SET IntervalStyle = postgres SET extra_float_digits = 3 AS {body};
         REVOKE ALL ON FUNCTION shardwise.{function} FROM PUBLIC;
         CREATE TRIGGER shardwise AFTER INSERT OR UPDATE OR DELETE ON {name} FOR EACH ROW
           WHEN (current_setting('shardwise.entered', true) IS DISTINCT FROM 'steady')
           EXECUTE FUNCTION shardwise.{function}();
         ALTER TABLE {name} ENABLE ALWAYS TRIGGER shardwise;"
    )
}
