import { download } from "./download.js";
import { drought } from "./drought.js";
import { guide } from "./guide.js";
import { inspect } from "./inspect.js";
import { light } from "./light.js";
import { measures } from "./measures.js";
import { parameters } from "./parameters.js";
import { prune } from "./prune.js";
import { soil } from "./soil.js";
import { surroundings } from "./surroundings.js";
import type { Tool } from "./tool.js";
import { wind } from "./wind.js";

/** In the order of the rail. */
export const TOOLS: Tool[] = [
  inspect,
  prune,
  parameters,
  measures,
  surroundings,
  soil,
  drought,
  guide,
  wind,
  light,
  download,
];
