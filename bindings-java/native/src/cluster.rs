//! Clusters, and their routes and leases.

use jni_sys::{jclass, jint, jlong};
use shardwise::internal::{OpenRoute, ask_cluster};
use shardwise::{Cluster, convert};

use crate::arrays::{Array, Env};
use crate::handle::{self, Handle};
use crate::reply::{reply, texts};

pub extern "system" fn from_json(env: Env, _: jclass, json: Array<u8>) -> jlong {
    reply(|| Ok(handle::create(Cluster::from_json(json.read_all(env)?)?)))
}

pub extern "system" fn ask(
    env: Env,
    _: jclass,
    cluster: Handle<Cluster>,
    question: Array<u8>,
    argument: Array<u8>,
) -> jlong {
    reply(|| {
        texts(ask_cluster(
            &cluster,
            &question.read_name(env)?,
            &argument.read_all(env)?,
        )?)
    })
}

pub extern "system" fn router(_: Env, _: jclass, cluster: Handle<Cluster>) -> jlong {
    reply(|| Ok(handle::create_router(cluster.router(), None)))
}

pub extern "system" fn open_route(
    env: Env,
    _: jclass,
    cluster: Handle<Cluster>,
    key: Array<u8>,
    length: jint,
    replicas: jint,
    out: Array<i32>,
) -> jlong {
    reply(|| {
        let replicas = convert::replica_count(replicas.into())?;
        let route = key.with_key(env, 0, length, |key| cluster.open_route(key, replicas))?;
        let mut words = [0; OpenRoute::MAX_WORDS];
        let filled = words.iter_mut().zip(route.words());
        let count = filled.map(|(slot, word)| *slot = word).count();
        out.write(env, 0, &words[..count]);
        Ok(route.counter)
    })
}

pub extern "system" fn close_route(_: Env, _: jclass, cluster: Handle<Cluster>, counter: u32) {
    cluster.close_route(counter);
}

pub extern "system" fn open_lease(
    env: Env,
    _: jclass,
    cluster: Handle<Cluster>,
    key: Array<u8>,
    length: jint,
    max_load: f64,
) -> jlong {
    reply(|| key.with_key(env, 0, length, |key| cluster.open_lease(key, max_load)))
}

pub extern "system" fn close_lease(_: Env, _: jclass, cluster: Handle<Cluster>, home: u32) {
    cluster.close_lease(home);
}
