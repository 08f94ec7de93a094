//! What `lib/cluster.cjs` asks of a cluster.

use shardwise::internal::{Argument, Call, route_words};
use shardwise::{Cluster, Result};

use crate::arguments::{self, with_json, with_key};
use crate::host::object_table::{insert, recount};
use crate::host::{Value, with_scratch};
use crate::object::{Object, with_cluster};
use crate::reply::{Reply, SCRATCH_WORDS};

const _: () = assert!(route_words::MAX_WORDS <= SCRATCH_WORDS);

pub fn from_json([owner, json]: [Value; 2]) -> Result<Reply> {
    let cluster = with_json(json, |json| Cluster::from_json(json))?;
    insert(owner, Object::Cluster(Box::new(cluster))).map(Reply::Number)
}

pub fn ask([id, call, number, json]: [Value; 4]) -> Result<Reply> {
    let (call, number) = (Call::numbered(call.index())?, number.index() as i64);
    let reply = with_cluster(id.index(), |cluster| {
        let reply = with_json(json, |json| {
            call.ask_cluster(cluster, Argument { number, json })
        })?;
        Ok(Reply::json(&reply))
    })?;
    if call == Call::Update {
        recount(id.index());
    }
    Ok(reply)
}

pub fn open_route([id, scratch, key, replicas]: [Value; 4]) -> Result<Reply> {
    let replicas = arguments::replica_count(replicas)?;
    with_cluster(id.index(), |cluster| {
        with_key(key, |key| {
            let opened = cluster.open_route(key, replicas);
            // The route is large, and moving it out of its `Result` would show in the call's time.
            let Ok(route) = &opened else {
                return opened.map(|_| ());
            };
            let write = |out: &mut [u32]| {
                route_words::write(route, out);
                Ok(())
            };
            let written = with_scratch(scratch, route_words::count(route), write);
            written.inspect_err(|_| cluster.close_route(route.counter))
        })?
    })?;
    Ok(Reply::Number(0))
}

pub fn close_route([id, counter]: [Value; 2]) -> Result<Reply> {
    with_cluster(id.index(), |cluster| {
        cluster.close_route(counter.index() as u32);
        Ok(Reply::Number(0))
    })
}

pub fn open_lease([id, key, max_load]: [Value; 3]) -> Result<Reply> {
    let max_load = arguments::max_load(max_load)?;
    with_cluster(id.index(), |cluster| {
        with_key(key, |key| cluster.open_lease(key, max_load))?.map(Reply::Number)
    })
}

pub fn close_lease([id, home]: [Value; 2]) -> Result<Reply> {
    with_cluster(id.index(), |cluster| {
        cluster.close_lease(home.index() as u32);
        Ok(Reply::Number(0))
    })
}
