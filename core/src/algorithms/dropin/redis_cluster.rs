//! Redis Cluster: a key's slot is the CRC-16 of its hash tag, modulo 16,384.

use crc::{CRC_16_XMODEM, Crc, Table};

use crate::error::quoting::quoted;
use crate::placement::{NamedHash, Spec, one_choice};
use crate::topology::{Declaration, Document, HASH_TAGS, Members};

const SLOTS: u32 = 16384;
static CRC16: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_XMODEM);

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS.always_on()],
    ..one_choice::declaration("redis-cluster", Members::Slots(SLOTS))
};

pub(crate) const SPEC: Spec = Spec {
    warnings,
    ..Spec::new(DECLARATION, |_| {
        one_choice::placement(
            NamedHash::new("redis crc16", 16, |key| crc16(key).into()),
            |hash| hash as u32 % SLOTS,
        )
    })
};

/// A Redis replica holds all that its master does and nothing else, so each node is in one row.
fn warnings(document: &Document) -> Vec<String> {
    let Some((table, _)) = document.table() else {
        return Vec::new();
    };
    let nodes = document.fields().node_list();
    let mut rows = vec![None; nodes.len()];
    let mut owners = table
        .shards()
        .flat_map(|row| row.iter().map(move |&node| (node as usize, row)));
    let in_two_rows = owners.find(|&(node, row)| *rows[node].get_or_insert(row) != row);
    Vec::from_iter(in_two_rows.map(|(node, _)| {
        format!(
            "Redis cannot carry this table out: a replica follows one master and has no slots of \
             its own, but {} is in rows that differ; to plan a resharding, import with --masters-only",
            quoted(&nodes[node].name)
        )
    }))
}

/// Eight bytes at a step, through the crate's tables. Its own loop takes up to 15 one at a time.
fn crc16(key: &[u8]) -> u16 {
    let Some(&first) = key.first_chunk() else {
        return CRC16.checksum(key);
    };
    // Table i gives the CRC of a byte with i zeros after it.
    let step = |crc: u16, word: u64| {
        let bytes = (word ^ u64::from(crc) << 48).to_le_bytes();
        let parts = CRC16.table().iter().zip(bytes);
        parts.fold(0, |crc, (table, byte)| crc ^ table[usize::from(byte)])
    };
    // This CRC starts from 0, so zeros before the key do not change it, and can fill a first word.
    let (head, words) = key.as_rchunks::<8>();
    let head = u64::from_be_bytes(first) >> 8 >> (56 - 8 * head.len());
    let words = words.iter().map(|&word| u64::from_be_bytes(word));
    words.fold(step(0, head), step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::mix::mix;

    #[test]
    fn keys_of_every_length_get_the_crates_own_crc() {
        let bytes: Vec<u8> = (0..400).map(|draw| mix(draw) as u8).collect();
        for key in (1..=100).flat_map(|length| bytes.windows(length)) {
            assert_eq!(crc16(key), CRC16.checksum(key), "{key:?}");
        }
    }
}
