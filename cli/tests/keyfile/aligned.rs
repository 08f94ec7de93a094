//! cqlsh's and Spark's tables, laid out by the rules in those tools' sources.

use crate::assert_refused;
use crate::printed::{keys, notes, read};

/// The first row is the header.
fn spark(rows: &[&str], truncates: bool) -> String {
    let width = rows.iter().map(|row| row.len()).max().unwrap().max(3);
    let line = |row: &&str| match truncates {
        true => format!("|{row:>width$}|\n"),
        false => format!("|{row:width$}|\n"),
    };
    let rule = format!("+{}+\n", "-".repeat(width));
    let body = String::from_iter(rows[1..].iter().map(line));
    format!("{rule}{}{rule}{body}{rule}\n", line(&rows[0]))
}

#[test]
fn cqlsh_loses_its_padding_escapes_and_nulls() {
    let table = r"
 id        | n
-----------+------
 CORP\\ann |    1
     a | b |   20
      null |    3
  a\n\xa0+ | null

(4 rows)
";
    let batch = read(table, "--column id");
    assert_eq!(keys(&batch), ["CORP\\ann", "a | b", "a\n\u{a0}+"]);
    assert_eq!(
        (&*notes(&batch)[0], batch.nulls),
        ("read as cqlsh's table", 1)
    );
}

#[test]
fn cqlshs_pages_are_one_result() {
    for pages in [
        // Into a pipe, each page has widths of its own and only the first has a header.
        "\n account\n---------\n       a\n longer-key\n          b\n\n(3 rows)\n",
        "\n account\n---------\n       a\n\n---MORE---\n account\n------------\n longer-key\n          b\n\n(3 rows)\n",
    ] {
        let batch = read(pages, "");
        assert_eq!(keys(&batch), ["a", "longer-key", "b"]);
        assert_eq!(notes(&batch), ["read as cqlsh's table"]);
    }
}

#[test]
fn psql_without_the_space_after_its_header_is_not_cqlsh() {
    for table in [
        " account\n---------\n a\\n\n  b\n(2 rows)\n",
        " account | n\n---------+---\n a\\n     | 1\n  b      | 2\n(2 rows)\n",
    ] {
        assert_eq!(keys(&read(table, "--column account")), ["a\\n", " b"]);
    }
}

#[test]
fn spark_pads_either_side() {
    for (header, truncates) in [
        ("id", true),
        ("id", false),
        ("customer", true),
        ("customer", false),
    ] {
        let batch = read(
            spark(&[header, "a", "NULL", "b|c+", "null", "a b c."], truncates),
            "",
        );
        assert_eq!(keys(&batch), ["a", "b|c+", "a b c."]);
        assert_eq!(
            (&*notes(&batch)[0], batch.nulls),
            ("read as Spark's table", 2)
        );
    }
    assert_eq!(keys(&read(spark(&["id"], true), "")), [""; 0]);
}

#[test]
fn what_spark_left_out_is_never_passed_over() {
    let rows = ["id", "a", "casablanca-airpor..."];
    assert_refused(read(spark(&rows, true), ""), &["line 5", "truncate=False"]);
    assert_eq!(keys(&read(spark(&rows, false), "")), rows[1..]);
    assert_refused(
        read(spark(&["id", "a\\nb"], false), ""),
        &["line 4", "JSON"],
    );
    let top = spark(&["id", "a"], true) + "only showing top 1 row\n";
    assert!(notes(&read(top, ""))[1].contains("only the first rows"));

    let table = "+---+----+\n| id|note|\n+---+----+\n|  a|x...|\n+---+----+\n";
    assert_eq!(keys(&read(table, "--column id")), ["a"]);
    assert_refused(
        read(table, "--column id --weight note"),
        &["line 4", "truncate=False"],
    );
    for expanded in ["-RECORD 0---\n id  | a\n", "\n@ Row 1\n----+---\n id | a\n"] {
        assert_refused(read(expanded, ""), &["a line for each field"]);
    }
}
