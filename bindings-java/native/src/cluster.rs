//! Clusters, and their routes and leases.

use jni_sys::{jclass, jint, jlong};
use shardwise::Cluster;
use shardwise::internal::{Argument, Call, convert, route_words};

use crate::arrays::{Array, Env};
use crate::batch::{FEW_KEYS, with_packed};
use crate::handle::{self, Handle};
use crate::held_memory::CountedCluster;
use crate::reply::{answer, keep, reply};

pub extern "system" fn from_json(env: Env, _: jclass, json: Array<u8>) -> jlong {
    reply(|| {
        let cluster = Cluster::from_json(json.read_all(env)?)?;
        Ok(handle::create(CountedCluster::new(cluster)))
    })
}

pub extern "system" fn ask(
    env: Env,
    _: jclass,
    cluster: Handle<CountedCluster>,
    call: jint,
    number: jint,
    json: Array<u8>,
    length: jint,
) -> jlong {
    reply(|| {
        let (call, number) = (Call::numbered(call as usize)?, number.into());
        let reply = json.with_range::<0, _>(env, 0, length, |json| {
            call.ask_cluster(&cluster, Argument { number, json })
        })?;
        if call == Call::Update {
            cluster.recount();
        }
        answer(&reply)
    })
}

pub extern "system" fn router(_: Env, _: jclass, cluster: Handle<CountedCluster>) -> jlong {
    reply(|| Ok(handle::create_router(cluster.router(), None)))
}

pub extern "system" fn open_route(
    env: Env,
    _: jclass,
    cluster: Handle<CountedCluster>,
    key: Array<u8>,
    word: jlong,
    replicas: jint,
    out: Array<i32>,
) -> jlong {
    reply(|| {
        let replicas = convert::replica_count(replicas.into())?;
        let route = key.with_plain_key(env, word, |key| cluster.open_route(key, replicas))?;
        let mut words = [0; route_words::MAX_WORDS];
        route_words::write(&route, &mut words);
        out.write(env, 0, &words[..route_words::count(&route)]);
        Ok(route.counter)
    })
}

pub extern "system" fn open_batch(
    env: Env,
    _: jclass,
    cluster: Handle<CountedCluster>,
    bytes: Array<u8>,
    offsets: Array<jint>,
    count: jint,
    replicas: jint,
) -> jlong {
    reply(|| {
        let replicas = convert::replica_count(replicas.into())?;
        with_packed(env, bytes, offsets, count, |keys| {
            route_words::open_batch_as_bytes(&cluster, keys, replicas).map(keep)
        })
    })
}

pub extern "system" fn open_batch_of_integers(
    env: Env,
    _: jclass,
    cluster: Handle<CountedCluster>,
    keys: Array<jlong>,
    count: jint,
    replicas: jint,
) -> jlong {
    reply(|| {
        let replicas = convert::replica_count(replicas.into())?;
        keys.with_range::<FEW_KEYS, _>(env, 0, count, |keys| {
            route_words::open_batch_as_bytes(&cluster, keys, replicas).map(keep)
        })
    })
}

pub extern "system" fn close_route(
    _: Env,
    _: jclass,
    cluster: Handle<CountedCluster>,
    counter: u32,
) {
    cluster.close_route(counter);
}

pub extern "system" fn open_lease(
    env: Env,
    _: jclass,
    cluster: Handle<CountedCluster>,
    key: Array<u8>,
    word: jlong,
    max_load: f64,
) -> jlong {
    reply(|| key.with_plain_key(env, word, |key| cluster.open_lease(key, max_load)))
}

pub extern "system" fn close_lease(_: Env, _: jclass, cluster: Handle<CountedCluster>, home: u32) {
    cluster.close_lease(home);
}
