//! What a JavaScript object owns here, and names by its number in the host's `object_table`.

use shardwise::{Cluster, Error, Result, Router};

use crate::host::object_table::with;

pub enum Object {
    Router(Router),
    Cluster(Box<Cluster>),
}

#[inline]
pub fn with_router<R>(id: usize, read: impl FnOnce(&Router) -> Result<R>) -> Result<R> {
    with(id, |object| match object {
        Object::Router(router) => read(router),
        Object::Cluster(_) => Err(Error::closed()),
    })
}

#[inline]
pub fn with_cluster<R>(id: usize, read: impl FnOnce(&Cluster) -> Result<R>) -> Result<R> {
    with(id, |object| match object {
        Object::Cluster(cluster) => read(cluster),
        Object::Router(_) => Err(Error::closed()),
    })
}
