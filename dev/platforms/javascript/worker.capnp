using Workerd = import "/workerd/workerd.capnp";

const config :Workerd.Config = (services = [(name = "vectors", worker = (
  compatibilityDate = "2026-01-01",
  modules = [
    (name = "worker.js", esModule = embed "worker.js"),
    (name = "shardwise.wasm", wasm = embed "shardwise.wasm"),
  ],
))]);
