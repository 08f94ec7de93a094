//! The files in `redis-cluster/` are what redis-cli 7.0 printed of one cluster, in each of its forms.

use crate::{Folder, Run};

fn printed(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/redis-cluster");
    std::fs::read_to_string(format!("{folder}/{name}")).unwrap()
}

fn import(text: &str, flags: &str) -> Run {
    let folder = Folder::new().with("in", text);
    folder.run(&format!("import redis-cluster in {flags}"))
}

#[test]
fn every_form_gives_the_table_of_cluster_nodes() {
    let warning = "Warning: Using a password with '-a' or '-u' option on the command line \
        interface may not be safe.\n";
    let expected = import(&printed("nodes.txt"), "").exits(0);
    assert!(
        expected.contains(r#""shards": "7,5461-10922""#),
        "{expected}"
    );
    for name in [
        "nodes.txt",
        "check.txt",
        "slots-raw.txt",
        "slots-tty.txt",
        "slots.json",
    ] {
        let text = printed(name);
        let at_terminal =
            format!("{warning}127.0.0.1:27611> cluster\n{text}").replace('\n', "\r\n");
        assert_eq!(import(&text, "").exits(0), expected, "{name}");
        assert_eq!(import(&at_terminal, "").exits(0), expected, "{name}");
    }
    let by_name = import(&printed("nodes.txt"), "--hostnames").exits(0);
    let slots = printed("slots-raw.txt");
    assert_eq!(import(&slots, "--hostnames").exits(0), by_name);
    assert_eq!(
        import(&slots.replace("127.0.0.1", ""), "").exits(0),
        by_name
    );
}

#[test]
fn a_migrating_slot_or_a_missing_end_is_refused() {
    import(&printed("check-open.txt"), "").is_refused("migrating state 9");
    let check = printed("check.txt");
    import(&check[..check.find("[OK] All nodes").unwrap()], "").is_refused("cut off");
    let slots = printed("slots-raw.txt");
    import(&slots[..slots.find("10923").unwrap()], "").is_refused("slot 10923 has no owner");
    import(&slots[..slots.len() - 30], "").is_refused("nor a host, port and ID");
}
