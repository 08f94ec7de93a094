//! Tuples, as keys of several columns.

use super::{Key, KeyWriter};

macro_rules! tuple_keys {
    ($(($($column:ident $index:tt),*))*) => {$(
        /// A tuple is a key of that many columns.
        impl<A: Key, $($column: Key),*> Key for (A, $($column),*) {
            #[inline]
            fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
                let mut writer = KeyWriter::new();
                self.0.with_bytes(|column| writer.bytes(column));
                $(
                    writer.next_column();
                    self.$index.with_bytes(|column| writer.bytes(column));
                )*
                read(writer.key())
            }

            #[inline(always)]
            fn column_count(&self) -> Option<usize> {
                Some([0, $($index),*].len())
            }
        }
    )*};
}
tuple_keys! {
    ()
    (B 1)
    (B 1, C 2)
    (B 1, C 2, D 3)
    (B 1, C 2, D 3, E 4)
    (B 1, C 2, D 3, E 4, F 5)
    (B 1, C 2, D 3, E 4, F 5, G 6)
    (B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}
