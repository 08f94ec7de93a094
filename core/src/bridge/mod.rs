//! What Node, Java and Go share with the core, stated once: the calls that are not made for each key,
//! their replies, and the layouts of a route and of typed keys. `make schema` writes the numbers into
//! each of those languages.
//!
//! Python and C need none of this, since they call the core's methods with their own types.

mod call;
mod json_arguments;
mod reply;
pub mod route_words;
pub mod typed_keys;

pub use call::{Argument, Call};
pub use json_arguments::{JsonChanges, set_down_json};
pub use reply::Reply;
