//! Turns errors and panics into Java exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use jni::objects::{JClass, JThrowable};
use jni::{Env, EnvUnowned, JValue, Outcome, jni_sig, jni_str};
use shardwise::{Error, ErrorCode};

pub enum Failure {
    Core(Error),
    Jni(jni::errors::Error),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

impl From<jni::errors::Error> for Failure {
    fn from(error: jni::errors::Error) -> Self {
        Self::Jni(error)
    }
}

/// Runs the body of a native method. After a failure Java sees the exception, not the default.
pub fn guard<'local, T: Default>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    body: impl FnOnce(&mut Env<'local>) -> Result<T>,
) -> T {
    guard_unowned(env, class, |env| attach(env, body))
}

/// Gives `body` the crate's safe interface to the JVM.
pub fn attach<'local, T>(
    env: &mut EnvUnowned<'local>,
    body: impl FnOnce(&mut Env<'local>) -> Result<T>,
) -> Result<T> {
    match env.with_env(body).into_outcome() {
        Outcome::Ok(value) => Ok(value),
        Outcome::Err(failure) => Err(failure),
        Outcome::Panic(payload) => Err(Error::from_panic(payload).into()),
    }
}

/// [`guard`] for single lookups, which cannot afford the thread-local bookkeeping of an `Env`.
#[inline(always)]
pub fn guard_unowned<'local, T: Default, E: Into<Failure>>(
    mut env: EnvUnowned<'local>,
    class: JClass<'local>,
    body: impl FnOnce(&mut EnvUnowned<'local>) -> std::result::Result<T, E>,
) -> T {
    let failure = match catch_unwind(AssertUnwindSafe(|| body(&mut env))) {
        Ok(Ok(value)) => return value,
        Ok(Err(failure)) => failure.into(),
        Err(payload) => Error::from_panic(payload).into(),
    };
    throw(env, class, failure);
    T::default()
}

#[cold]
fn throw<'local>(mut env: EnvUnowned<'local>, class: JClass<'local>, failure: Failure) {
    // The outcome is of no use: throwing is reported as an error, and so is the JVM's own
    // exception if it cannot make ours. Either way one is pending.
    let _ = env.with_env(|env| -> jni::errors::Result<()> {
        if env.exception_check() {
            return Ok(());
        }
        let error = match failure {
            Failure::Core(error) => error,
            Failure::Jni(error) => Error::new(ErrorCode::Internal, format!("JNI: {error}")),
        };
        let message = env.byte_array_from_slice(error.to_string().as_bytes())?;
        let arguments = [
            JValue::Int(error.code() as i32),
            JValue::Object(&message),
            JValue::Int(error.index().map_or(-1, |index| index as i32)),
        ];
        let signature = jni_sig!("(I[BI)Ljava/lang/RuntimeException;");
        let exception =
            env.call_static_method(&class, jni_str!("failure"), signature, &arguments)?;
        let exception = env.cast_local::<JThrowable>(exception.l()?)?;
        env.throw(exception)
    });
}
