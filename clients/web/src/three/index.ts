export type { Hit } from "./picking.js";
export { SessionObject } from "./session-object.js";
