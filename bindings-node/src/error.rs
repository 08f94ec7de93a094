//! The one guard that turns the core's errors, and panics, into JavaScript exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use napi::bindgen_prelude::{FnArgs, FunctionRef, Unknown};
use napi::{Env, Status};
use napi_derive::napi;
use shardwise::Error;

/// A JavaScript function that makes the exception for a code, a message and a key's index.
type CreateError = FunctionRef<FnArgs<(&'static str, String, Option<f64>)>, Unknown<'static>>;

#[napi]
pub fn create_errors_with(env: &Env, create: CreateError) -> napi::Result<()> {
    env.set_instance_data(create, (), |_| ())
}

/// Runs `body`. After `None` an exception is pending, and the caller only has to return.
#[inline]
pub fn throw_on_failure<T>(env: &Env, body: impl FnOnce() -> shardwise::Result<T>) -> Option<T> {
    let error = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(result)) => return Some(result),
        Ok(Err(error)) => error,
        Err(panic) => Error::from_panic(panic),
    };
    // This fails only in a worker that is being stopped, where nothing can be thrown.
    let _ = throw(env, &error);
    None
}

/// [`throw_on_failure`] for a `#[napi]` function.
pub fn guard<T>(env: &Env, body: impl FnOnce() -> shardwise::Result<T>) -> napi::Result<T> {
    throw_on_failure(env, body).ok_or_else(|| napi::Error::from_status(Status::PendingException))
}

#[cold]
fn throw(env: &Env, error: &Error) -> napi::Result<()> {
    let create = env.get_instance_data::<CreateError>()?;
    let create = create.ok_or_else(|| napi::Error::from_status(Status::GenericFailure))?;
    let index = error.index().map(|index| index as f64);
    let arguments = (error.code().name(), error.to_string(), index);
    env.throw(create.borrow_back(env)?.call(arguments.into())?)
}

/// Lets the tests see what a panic becomes.
#[napi]
pub fn panic_for_tests(env: &Env) -> napi::Result<()> {
    guard(env, || panic!("asked for by a test"))
}
