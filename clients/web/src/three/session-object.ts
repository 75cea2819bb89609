import {
  Box3,
  type BufferGeometry,
  Color,
  type ColorRepresentation,
  DoubleSide,
  Group,
  Mesh,
  MeshStandardMaterial,
  type Object3DEventMap,
  type Raycaster,
  Vector3,
} from "three";
import type { Sapwood } from "../client.js";
import { type ObstacleMesh, PartKind } from "../gen/index.js";
import { Column, type PartRef, type PartTable } from "../part-table.js";
import { SessionWatcher, type WatchOptions } from "../watcher.js";
import type { Scale } from "./batch.js";
import { LookObject } from "./look-object.js";
import { Motion, ORGAN_POSE, SEGMENT_POSE } from "./motion.js";
import { type Hit, pickOrgan, pickSegment } from "./picking.js";
import type { SharedUniforms } from "./shaders.js";
import { obstacleShape } from "./shapes.js";

/** Each change is blended in over the time since the last, up to this long. */
const LONGEST_BLEND_MS = 300;

const SCALES = {
  water: (rows, row) => rows.water(row),
  // Leaves, and stems at ease, keep their textures.
  stress: (rows, row) =>
    rows.kind(row) < PartKind.LEAF && rows.stress(row) > 0.05 ? 1 - rows.stress(row) : -1,
} satisfies Record<string, Scale>;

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
  /** Around the plants, in this object's space, as of the last render. */
  readonly bounds = new Box3();

  private readonly zUp = new Group();
  private readonly segments = new Motion(SEGMENT_POSE);
  private readonly organs = new Motion(ORGAN_POSE);
  private readonly looks = new Map<number, LookObject>();
  private readonly shared: SharedUniforms = {
    blend: { value: 1 },
    highlightColor: { value: new Color() },
  };
  private obstacleSource: readonly ObstacleMesh[] = [];
  private obstacles: Mesh<BufferGeometry, MeshStandardMaterial>[] = [];
  private highlighted?: { part: PartRef; withDescendants: boolean };
  private colorScale?: Scale;
  private stale = false;
  private blendStart = -Infinity;
  private blendMs = LONGEST_BLEND_MS;

  constructor(client: Sapwood, sessionId: string, options?: WatchOptions) {
    super();
    this.zUp.rotation.x = -Math.PI / 2;
    this.add(this.zUp);
    this.watcher = new SessionWatcher(client, sessionId, options);
    this.watcher.addEventListener("frame", () => this.invalidate());
  }

  /** Whether the next render will differ from the last. */
  get isMoving(): boolean {
    return this.stale || this.shared.blend.value < 1;
  }

  /** The nearest part under a ray. Stems count within `slack` radians, since most are very thin. */
  pick(raycaster: Raycaster, slack = 0.004): Hit | undefined {
    const ray = raycaster.ray.clone().applyMatrix4(this.zUp.matrixWorld.clone().invert());
    const rows = this.organs.rows;
    const organ = pickOrgan(ray, this.organs, (row) => this.batchOf(rows, row)?.shape);
    const segment = pickSegment(ray, this.segments, slack);
    return !organ || (segment && segment.distance < organ.distance) ? segment : organ;
  }

  /** The nearest obstacle under a ray. The point and the normal are in the session's space. */
  pickObstacle(raycaster: Raycaster) {
    const solid = this.obstacles.filter((_, i) => this.obstacleSource[i].id > 0);
    const [hit] = raycaster.intersectObjects<(typeof solid)[number]>(solid);
    if (!hit) return undefined;
    const point = this.zUp.worldToLocal(hit.point);
    const toEye = this.zUp.worldToLocal(raycaster.ray.origin.clone()).sub(point);
    const normal = hit.face!.normal.clone().multiplyScalar(Math.sign(hit.face!.normal.dot(toEye)));
    return {
      obstacleId: this.obstacleSource[this.obstacles.indexOf(hit.object)].id,
      point,
      normal,
    };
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

  /** Shows a quantity as colour, from blue when all is well to red. Without one, shows the textures. */
  colorBy(quantity?: keyof typeof SCALES): void {
    this.colorScale = quantity && SCALES[quantity];
    this.invalidate();
  }

  /** Stops watching, and frees what it holds on the GPU. */
  override dispose(): void {
    this.watcher.close();
    for (const look of this.looks.values()) look.dispose();
    this.looks.clear();
    this.showObstacles([]);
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
    if (state.obstacles !== this.obstacleSource) this.showObstacles(state.obstacles);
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
    const [segmentMarks, organMarks] = this.markHighlighted();
    for (const { rows } of [this.segments, this.organs]) {
      for (let row = 0; row < rows.count; row++) this.batchOf(rows, row)?.rows.push(row);
    }
    for (const { batches, isSegment } of this.looks.values()) {
      for (const batch of batches) {
        batch.upload(
          isSegment ? this.segments : this.organs,
          isSegment ? segmentMarks : organMarks,
          this.colorScale,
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

  private showObstacles(meshes: readonly ObstacleMesh[]): void {
    for (const old of this.obstacles) {
      old.geometry.dispose();
      old.material.dispose();
      old.removeFromParent();
    }
    this.obstacleSource = meshes;
    this.obstacles = meshes.map((mesh) => {
      const material = new MeshStandardMaterial({ color: mesh.color, side: DoubleSide });
      const object = new Mesh(obstacleShape(mesh), material);
      object.castShadow = object.receiveShadow = true;
      this.zUp.add(object);
      return object;
    });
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
  }
}
