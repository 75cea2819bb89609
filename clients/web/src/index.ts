export { Code, ConnectError } from "@connectrpc/connect";
export * from "./client.js";
export * from "./files.js";
export * from "./gen/index.js";
export * from "./rows.js";
export * from "./scene-state.js";
export * from "./watcher.js";
