import {
  Box3,
  Color,
  type ColorRepresentation,
  Group,
  type Object3DEventMap,
  Ray,
  type Raycaster,
  Vector3,
} from "three";
import type { Sapwood } from "../client.js";
import { Column, type PartRef, type PartTable } from "../part-table.js";
import { SessionWatcher, type WatchOptions } from "../watcher.js";
import { COLOR_SCALES, type ColorScale, topOfLight } from "./color-scales.js";
import { LookObject } from "./look-object.js";
import { Motion, ORGAN_POSE, SEGMENT_POSE } from "./motion.js";
import { Obstacles } from "./obstacles.js";
import { type Hit, pickOrgan, pickSegment } from "./picking.js";
import type { SharedUniforms } from "./shaders.js";
import { Tiles } from "./tiles.js";

/** Each change is blended in over the time since the last, up to this long. */
const LONGEST_BLEND_MS = 300;
const MOST_PLOTS_A_SIDE = 31;

interface SessionObjectEvents extends Object3DEventMap {
  /** It will look different when next rendered. For applications that render on demand. */
  change: object;
}

/**
 * The plants and obstacles of a session, in metres with y up. Add it to a scene and it follows the
 * session: it brings itself up to date whenever the scene is rendered.
 */
export class SessionObject extends Group<SessionObjectEvents> {
  readonly watcher: SessionWatcher;
  /** Around the plants and their copies, in this object's space, as of the last render. */
  readonly bounds = new Box3();

  private readonly zUp = new Group();
  private readonly segments = new Motion(SEGMENT_POSE);
  private readonly organs = new Motion(ORGAN_POSE);
  private readonly looks = new Map<number, LookObject>();
  private readonly shared: SharedUniforms = {
    blend: { value: 1 },
    highlightColor: { value: new Color() },
    tileLayout: { value: new Tiles().layout },
    scaleColors: { value: COLOR_SCALES.water.colors },
    scaleGlow: { value: 0 },
  };
  private readonly obstacles = new Obstacles();
  private readonly alwaysLit: boolean;
  private tiles = new Tiles();
  private plotsASide = 3;
  private highlighted?: { part: PartRef; withDescendants: boolean };
  private colorScale?: ColorScale;
  private showedLight = false;
  private stale = false;
  private blendStart = -Infinity;
  private blendMs = LONGEST_BLEND_MS;

  constructor(client: Sapwood, sessionId: string, options?: WatchOptions) {
    super();
    this.zUp.rotation.x = -Math.PI / 2;
    this.add(this.zUp.add(this.obstacles));
    this.alwaysLit = options?.light ?? false;
    this.watcher = new SessionWatcher(client, sessionId, options);
    this.watcher.addEventListener("frame", () => this.invalidate());
  }

  /** Whether the next render will differ from the last. */
  get isMoving(): boolean {
    return this.stale || this.shared.blend.value < 1;
  }

  /** What one tile took to draw at the last render. */
  get triangles(): number {
    const batches = [...this.looks.values()].flatMap((look) => look.batches);
    return batches.reduce((sum, batch) => sum + batch.triangles, 0);
  }

  /** The top of the scale of `colorBy("light")`, in MJ/m² a day. */
  get brightestLight(): number {
    return topOfLight(this.watcher.state.organs);
  }

  /** Draws a field this many times along x and along y. */
  repeat(plotsASide: number): void {
    if (plotsASide % 2 !== 1 || plotsASide > MOST_PLOTS_A_SIDE) {
      throw new RangeError(
        `plotsASide is ${plotsASide}; it must be odd, from 1 to ${MOST_PLOTS_A_SIDE}`,
      );
    }
    if (plotsASide === this.plotsASide) return;
    this.plotsASide = plotsASide;
    this.invalidate();
  }

  /** The nearest part under a ray. Stems count within `slack` radians, since most are very thin. */
  pick(raycaster: Raycaster, slack = 0.004): Hit | undefined {
    const ray = raycaster.ray.clone().applyMatrix4(this.zUp.matrixWorld.clone().invert());
    const rows = this.organs.rows;
    let nearest: Hit | undefined;
    for (const shift of this.tiles.shifts) {
      const moved = new Ray(ray.origin.clone().sub(shift), ray.direction);
      const organ = pickOrgan(moved, this.organs, (row) => this.batchOf(rows, row)?.shape);
      for (const hit of [organ, pickSegment(moved, this.segments, slack)]) {
        if (hit && hit.distance < (nearest?.distance ?? Infinity)) nearest = hit;
      }
    }
    return nearest;
  }

  /** The nearest obstacle under a ray. The point and the normal are in the session's space. */
  pickObstacle(raycaster: Raycaster) {
    return this.obstacles.pick(raycaster);
  }

  /** Tints a part, and perhaps all that it bears. Without a part, clears the tint. */
  highlight(
    part?: PartRef,
    options: { color?: ColorRepresentation; withDescendants?: boolean } = {},
  ): void {
    if (!part && !this.highlighted) return;
    this.highlighted = part && { part, withDescendants: options.withDescendants ?? false };
    this.shared.highlightColor.value.set(options.color ?? 0xffc53d);
    this.invalidate();
  }

  /**
   * Shows a quantity as colour: water and stress from blue when all is well to red, and light in
   * `LIGHT_COLORS`. Without one, shows the textures.
   */
  colorBy(quantity?: keyof typeof COLOR_SCALES): void {
    this.colorScale = quantity && COLOR_SCALES[quantity];
    if (this.colorScale) {
      this.shared.scaleColors.value = this.colorScale.colors;
      this.shared.scaleGlow.value = this.colorScale.glow;
    }
    if (quantity === "light" || this.showedLight)
      this.watcher.setLight(quantity === "light" || this.alwaysLit);
    this.showedLight = quantity === "light";
    this.invalidate();
  }

  /** Stops watching, and frees what it holds on the GPU. */
  override dispose(): void {
    this.watcher.close();
    for (const look of this.looks.values()) look.dispose();
    this.looks.clear();
    this.obstacles.show([]);
    this.removeFromParent();
  }

  override updateMatrixWorld(force?: boolean): void {
    const now = performance.now();
    this.shared.blend.value = Math.min((now - this.blendStart) / this.blendMs, 1);
    if (this.stale && this.watcher.status !== "closed") this.rebuild(now);
    super.updateMatrixWorld(force);
  }

  private invalidate(): void {
    this.stale = true;
    this.dispatchEvent({ type: "change" });
  }

  private rebuild(now: number): void {
    const state = this.watcher.state;
    this.stale = false;
    this.showLooks();
    const tiles = new Tiles(state.session?.plot, this.plotsASide);
    if (!tiles.layout.equals(this.tiles.layout)) {
      this.tiles = tiles;
      this.shared.tileLayout.value = tiles.layout;
      this.measure();
    }
    this.obstacles.show(state.obstacles, this.tiles);
    if (state.segments !== this.segments.rows || state.organs !== this.organs.rows) {
      const isFirst = this.blendStart === -Infinity;
      this.segments.retarget(state.segments, this.shared.blend.value);
      this.organs.retarget(state.organs, this.shared.blend.value);
      // A little longer than the last wait, so that growth does not stall between frames.
      this.blendMs = Math.min(1.2 * (now - this.blendStart) + 1, LONGEST_BLEND_MS);
      this.blendStart = isFirst ? now - LONGEST_BLEND_MS : now;
      this.shared.blend.value = isFirst ? 1 : 0;
      this.measure();
    }
    const { colorScale } = this;
    const top = this.showedLight ? this.brightestLight : 1;
    const scale =
      colorScale && ((rows: PartTable, row: number) => colorScale.place(rows, row, top));
    const [segmentMarks, organMarks] = this.markHighlighted();
    for (const { rows } of [this.segments, this.organs]) {
      for (let row = 0; row < rows.count; row++) this.batchOf(rows, row)?.rows.push(row);
    }
    for (const { batches, isSegment } of this.looks.values()) {
      for (const batch of batches) {
        batch.upload(
          isSegment ? this.segments : this.organs,
          isSegment ? segmentMarks : organMarks,
          this.tiles.shifts.length,
          scale,
        );
      }
    }
  }

  private batchOf(rows: PartTable, row: number) {
    return this.looks.get(rows.word(row, Column.look))?.batchOf(rows, row);
  }

  private showLooks(): void {
    const wanted = this.watcher.state.looks;
    for (const [id, object] of this.looks) {
      if (wanted.get(id) === object.look) continue;
      object.dispose();
      this.looks.delete(id);
    }
    for (const [id, look] of wanted) {
      if (this.looks.has(id)) continue;
      const object = new LookObject(look, this.shared);
      this.looks.set(id, object);
      this.zUp.add(object);
      void object.loaded.then(() => this.invalidate());
    }
  }

  /** For each row of the segments and of the organs, 1 if it is highlighted. */
  private markHighlighted(): Uint8Array[] {
    const tables = [this.segments.rows, this.organs.rows];
    const marks = tables.map((rows) => new Uint8Array(this.highlighted ? rows.count : 0));
    if (!this.highlighted) return marks;
    const { part, withDescendants } = this.highlighted;
    const bearers = new Set<number>();
    tables.forEach((rows, table) => {
      for (let row = 0; row < rows.count; row++) {
        if (rows.word(row, Column.plantId) !== part.plantId) continue;
        const id = rows.word(row, Column.partId);
        if (id !== part.partId && !bearers.has(rows.word(row, Column.parentId))) continue;
        marks[table][row] = 1;
        if (withDescendants) bearers.add(id); // Parents come before their children.
      }
    });
    return marks;
  }

  private measure(): void {
    const point = new Vector3();
    const add = (x: number, y: number, z: number) => this.bounds.expandByPoint(point.set(x, z, -y));
    this.bounds.makeEmpty();
    const { to: tubes } = this.segments;
    for (let at = 0; at < tubes.length; at += SEGMENT_POSE.floats) {
      add(tubes[at], tubes[at + 1], tubes[at + 2]);
      add(tubes[at + 4], tubes[at + 5], tubes[at + 6]);
    }
    const { to: organs } = this.organs;
    for (let at = 0; at < organs.length; at += ORGAN_POSE.floats) {
      const [length, x, y, z, w] = organs.subarray(at + 3, at + 8);
      add(
        organs[at] + length * (1 - 2 * (y * y + z * z)),
        organs[at + 1] + length * 2 * (x * y + w * z),
        organs[at + 2] + length * 2 * (x * z - w * y),
      );
    }
    const plot = this.watcher.state.session?.plot;
    if (!plot) return;
    const { x = 0, y = 0, z = 0 } = plot.center ?? {};
    for (const side of [-0.5, 0.5]) add(x + side * plot.sizeXM, y + side * plot.sizeYM, z);
    const reach = (this.tiles.side - 1) / 2;
    this.bounds.expandByVector(point.set(reach * plot.sizeXM, 0, reach * plot.sizeYM));
  }
}
