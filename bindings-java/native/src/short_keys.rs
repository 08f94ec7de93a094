//! Takes a key out of `long` arguments. `ShortKeys.java` says how much time that saves.

use std::hint::black_box;

use jni_sys::{jclass, jint, jlong};

use crate::arrays::Env;
use crate::lookup::Job;

pub extern "system" fn lookup_two_words(
    _: Env,
    _: jclass,
    w0: jlong,
    w1: jlong,
    length: jint,
    job: Job,
) -> jlong {
    let words = [w0, w1].map(jlong::to_le_bytes);
    job.reply(|| job.look_up(&words.as_flattened()[..length as usize]))
}

pub extern "system" fn lookup_eight_words(
    _: Env,
    _: jclass,
    w0: jlong,
    w1: jlong,
    length: jint,
    job: Job,
    w2: jlong,
    w3: jlong,
    w4: jlong,
    w5: jlong,
    w6: jlong,
    w7: jlong,
) -> jlong {
    // The JVM has just stored these one by one. Reading two at a time would stall.
    let words = [w0, w1, w2, w3, w4, w5, w6, w7].map(|word| black_box(word).to_le_bytes());
    job.reply(|| job.look_up(&words.as_flattened()[..length as usize]))
}
