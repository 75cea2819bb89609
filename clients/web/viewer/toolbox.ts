import type { Hit } from "../src/three/index.js";
import type { App } from "./app.js";
import { button, h } from "./dom.js";
import type { Tool, ToolPanel } from "./tools/tool.js";

/** A press that moves further than this many pixels is a drag. */
const CLICK_PIXELS = 5;

/** The rail of tools, the panel of the one in use, and the pointer's way to it. */
export class Toolbox {
  readonly rail = h("nav", { className: "rail card needs-session", ariaLabel: "Tools" });
  readonly panel = h("aside", { className: "panel card needs-session", hidden: true });
  private readonly buttons = new Map<Tool, HTMLButtonElement>();
  private active?: { tool: Tool; panel: ToolPanel; closing: AbortController };
  private hovered = "";

  /** A click on a plant opens the first of `tools`, unless the one in use takes clicks. */
  constructor(
    private readonly app: App,
    private readonly tools: readonly Tool[],
  ) {
    for (const tool of tools) {
      tool.install?.(app);
      const toggle = () => this.use(this.active?.tool === tool ? undefined : tool);
      this.buttons.set(tool, button(tool.label, tool.icon, toggle));
    }
    this.rail.append(...this.buttons.values());
    app.on("open", () => this.use(app.object && this.active?.tool));
    addEventListener("keydown", (event) => event.key === "Escape" && this.use(undefined));
    this.followPointer(app.stage.renderer.domElement);
    this.followDrags(app.stage.renderer.domElement);
  }

  private use(tool?: Tool): void {
    this.active?.closing.abort();
    this.app.object?.highlight();
    const closing = new AbortController();
    this.active = tool && { tool, closing, panel: tool.open(this.app, closing.signal) };
    for (const [owner, element] of this.buttons) element.ariaPressed = `${owner === tool}`;
    this.panel.hidden = !tool;
    if (!this.active) return;
    const close = button("Close", "close", () => this.use(undefined));
    this.panel.replaceChildren(
      h("header", {}, h("h2", {}, this.active.tool.label), close),
      h("div", { className: "content" }, ...this.active.panel.content),
    );
  }

  private followPointer(canvas: HTMLCanvasElement): void {
    let pressed = { x: 0, y: 0 };
    let lastMove: PointerEvent | undefined;
    canvas.addEventListener("pointerdown", ({ x, y }) => (pressed = { x, y }));
    canvas.addEventListener("click", (event) => {
      if (Math.hypot(event.x - pressed.x, event.y - pressed.y) > CLICK_PIXELS) return;
      const hit = this.app.stage.pick(event);
      if (hit && !this.active?.panel.click && !this.active?.panel.press) this.use(this.tools[0]);
      this.active?.panel.click?.(hit, this.app.stage.rayAt(event));
    });
    canvas.addEventListener("pointerleave", () => this.hover(canvas, undefined));
    canvas.addEventListener("pointermove", (event) => {
      if (event.buttons !== 0) return;
      if (!lastMove) {
        requestAnimationFrame(() => {
          this.hover(canvas, canvas.matches(":hover") ? this.app.stage.pick(lastMove!) : undefined);
          lastMove = undefined;
        });
      }
      lastMove = event;
    });
  }

  private followDrags(canvas: HTMLCanvasElement): void {
    const { stage } = this.app;
    const press = (event: PointerEvent) => {
      const drag =
        event.button === 0 && this.active?.panel.press?.(stage.pick(event), stage.rayAt(event));
      if (!drag) return;
      event.stopImmediatePropagation(); // Or the camera would orbit.
      canvas.setPointerCapture(event.pointerId);
      stage.holdsStill = true;
      const ended = new AbortController();
      canvas.addEventListener("pointermove", (move) => drag.move(stage.rayAt(move)), {
        signal: ended.signal,
      });
      const end = () => {
        ended.abort();
        stage.holdsStill = false;
        drag.end();
      };
      canvas.addEventListener("lostpointercapture", end, { signal: ended.signal });
    };
    canvas.addEventListener("pointerdown", press, { capture: true });
  }

  private hover(canvas: HTMLCanvasElement, hit?: Hit): void {
    const key = hit ? `${hit.plantId}/${hit.partId}` : "";
    if (key === this.hovered) return;
    this.hovered = key;
    canvas.classList.toggle("over-part", !!hit);
    this.active?.panel.hover?.(hit);
  }
}
