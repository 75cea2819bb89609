export { Code, ConnectError } from "@connectrpc/connect";
export { connect, type ConnectOptions, type Sapwood, step, type StepOptions } from "./client.js";
export { collectFiles, loadSession, type NamedFile, saveSession } from "./files.js";
export * from "./gen/index.js";
export { Column, NO_PARENT, type PartRef, PartTable } from "./part-table.js";
export { SceneState } from "./scene-state.js";
export { SessionWatcher, type WatchOptions, type WatchStatus } from "./watcher.js";
