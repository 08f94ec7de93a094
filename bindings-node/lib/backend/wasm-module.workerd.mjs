// workerd compiles nothing at run time, so the module must be one of the worker's own.

// @ts-expect-error: only the packed package has the file.
import compiled from "../../native/shardwise.wasm";

export const compile = () => compiled;
