export { LIGHT_COLORS } from "./color-scales.js";
export type { Hit } from "./picking.js";
export { SessionObject } from "./session-object.js";
