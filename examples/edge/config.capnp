using Workerd = import "/workerd/workerd.capnp";

const config :Workerd.Config = (
  services = [(name = "siltflow", worker = (
    modules = [
      (name = "worker.js", esModule = embed "build/worker.js"),
      (name = "core.wasm", wasm = embed "build/core.wasm"),
    ],
    compatibilityDate = "2025-01-01",
  ))],
  sockets = [(name = "http", address = "127.0.0.1:8787", http = (), service = "siltflow")],
);
