//! Binds the native methods when the library loads. Exported names would spell the class's package,
//! which a shaded jar changes; so `NativeLoader` leaves the class's name in a system property.

use std::ffi::c_void;
use std::ptr::null_mut;

use jni_sys::{JNI_ERR, JNI_OK, JNI_VERSION_1_8, JNIEnv, JNINativeMethod, JavaVM, jint, jvalue};

use crate::{batch, cluster, conversions, handle, held_memory, lookup, reply, router, short_keys};

macro_rules! methods {
    ($($name:literal $signature:literal => $function:path,)*) => {[$(JNINativeMethod {
        name: $name.as_ptr().cast_mut(),
        signature: $signature.as_ptr().cast_mut(),
        fnPtr: $function as *mut c_void,
    }),*]};
}

#[unsafe(no_mangle)]
unsafe extern "system" fn JNI_OnLoad(vm: *mut JavaVM, _: *mut c_void) -> jint {
    let mut env = null_mut();
    // SAFETY: the JVM passes itself, and gives this thread's interface.
    let is_bound = unsafe {
        ((**vm).v1_2.GetEnv)(vm, &mut env, JNI_VERSION_1_8) == JNI_OK
            && register(env.cast()).is_some()
    };
    if !is_bound {
        return JNI_ERR;
    }
    handle::count_loader();
    JNI_VERSION_1_8
}

/// Gives `None` on failure. `System.load` then throws the exception that is pending, or one of its
/// own.
///
/// # Safety
/// `env` is this thread's.
unsafe fn register(env: *mut JNIEnv) -> Option<()> {
    let methods = methods![
        c"lookupTwoWords" c"(JJIJ)J" => short_keys::lookup_two_words,
        c"lookupEightWords" c"(JJIJJJJJJJ)J" => short_keys::lookup_eight_words,
        c"lookupBytes" c"(J[BII)J" => lookup::lookup_bytes,
        c"lookupInPlaceAddress" c"()J" => lookup::lookup_in_place_address,
        c"lookupInteger" c"(JJ)J" => lookup::lookup_integer,
        c"xxh64" c"([B)J" => lookup::xxh64,
        c"jump" c"(JI)J" => lookup::jump,
        c"shardOfHash" c"(JJ)J" => lookup::shard_of_hash,
        c"placeBytes" c"(J[B[I[III)J" => batch::place_bytes,
        c"placeIntegers" c"(J[J[III)J" => batch::place_integers,
        c"replicasOfBytes" c"(J[B[III[II)J" => batch::replicas_of_bytes,
        c"replicasOfIntegers" c"(J[JII[II)J" => batch::replicas_of_integers,
        c"assign" c"(J[B[I[IID)J" => batch::assign,
        c"fromJson" c"([B)J" => router::from_json,
        c"copy" c"(J)J" => router::copy,
        c"change" c"(JII[B)J" => router::change,
        c"askRouter" c"(JII)J" => router::ask,
        c"replicas" c"(J[BJI[II)J" => router::replicas,
        c"explain" c"(J[B)J" => router::explain,
        c"clusterFromJson" c"([B)J" => cluster::from_json,
        c"askCluster" c"(JII[BI)J" => cluster::ask,
        c"clusterRouter" c"(J)J" => cluster::router,
        c"openRoute" c"(J[BJI[I)J" => cluster::open_route,
        c"openBatch" c"(J[B[III)J" => cluster::open_batch,
        c"openBatchOfIntegers" c"(J[JII)J" => cluster::open_batch_of_integers,
        c"closeRoute" c"(JI)V" => cluster::close_route,
        c"openLease" c"(J[BJD)J" => cluster::open_lease,
        c"closeLease" c"(JI)V" => cluster::close_lease,
        c"close" c"(J)V" => handle::close,
        c"free" c"(J)V" => handle::free,
        c"heldBytes" c"()J" => held_memory::held_bytes,
        c"checkHash" c"(JJ)J" => conversions::check_hash,
        c"checkThreads" c"(I)J" => conversions::check_threads,
        c"refuseText" c"(I)J" => conversions::refuse_text,
        c"writeKeys" c"([BIIII)J" => conversions::write_keys,
        c"version" c"()J" => conversions::version,
        c"length" c"(J)I" => reply::length,
        c"take" c"(J[B)V" => reply::take,
        c"nothing" c"()V" => lookup::nothing,
        c"panic" c"()J" => lookup::panic,
    ];
    // SAFETY: each reference is checked before it is used, and each function has its signature.
    unsafe {
        let jni = &(**env).v1_2;
        let checked = |found| Some(found).filter(|_| !(jni.ExceptionCheck)(env));
        let system = checked((jni.FindClass)(env, c"java/lang/System".as_ptr()))?;
        let signature = c"(Ljava/lang/String;)Ljava/lang/String;".as_ptr();
        let get = (jni.GetStaticMethodID)(env, system, c"getProperty".as_ptr(), signature);
        checked(system)?;
        let key = checked((jni.NewStringUTF)(env, c"shardwise.loading".as_ptr()))?;
        let name = (jni.CallStaticObjectMethodA)(env, system, get, &jvalue { l: key });
        let name = checked(name).filter(|name| !name.is_null())?;
        let text = (jni.GetStringUTFChars)(env, name, null_mut());
        checked(name)?;
        let class = (jni.FindClass)(env, text);
        (jni.ReleaseStringUTFChars)(env, name, text);
        let (start, count) = (methods.as_ptr(), methods.len() as jint);
        ((jni.RegisterNatives)(env, checked(class)?, start, count) == JNI_OK).then_some(())
    }
}
