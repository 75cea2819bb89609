import type { Raycaster } from "three";
import type { Hit } from "../../src/three/index.js";
import type { App } from "../app.js";
import type { IconName } from "../icons.js";

/** A button on the rail, and the panel that it opens. List a new one in index.ts. */
export interface Tool {
  label: string;
  icon: IconName;
  /** Runs once, for what must go on while the panel is closed. */
  install?(app: App): void;
  /** Runs again for each session. `signal` aborts when the panel closes. */
  open(app: App, signal: AbortSignal): ToolPanel;
}

export interface ToolPanel {
  content: Node[];
  /** The part that was clicked, or that the pointer has come onto; undefined for empty space. */
  click?: (hit: Hit | undefined, ray: Raycaster) => void;
  hover?(hit?: Hit): void;
  /** A press. If the tool takes it, the camera holds still until it ends. */
  press?: (hit: Hit | undefined, ray: Raycaster) => Drag | undefined;
}

export interface Drag {
  move(ray: Raycaster): void;
  end(): void;
}
