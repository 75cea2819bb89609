// What the mouse tools share: edits that are one step of undo, and where the pointer is.
import { Plane, type Raycaster, Vector3 } from "three";
import type { App, EditInit } from "./app.js";

type Change = EditInit["change"];

/** Sends edits in order, one request at a time. Those that wait are sent together. */
export class Gesture {
  private readonly id = Math.random().toString(36).slice(2);
  private readonly sessionId: string;
  private waiting: (() => Change[])[] = [];
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly app: App) {
    this.sessionId = app.sessionId;
  }

  add(...changes: Change[]): void {
    this.send(() => changes);
  }

  /** `changes` is asked for when its turn comes, and only once however often it was given. */
  send(changes: () => Change[]): void {
    if (this.waiting.includes(changes)) return;
    this.waiting.push(changes);
    this.after(async () => {
      const edits = this.waiting.splice(0).flatMap((get) => get().map((change) => ({ change })));
      if (edits.length === 0) return;
      const { sessionId, id: gesture } = this;
      await this.app.client.edit({ sessionId, gesture, edits: edits as EditInit[] });
    });
  }

  /** Sets the plants moving, without growth unless they are already growing. */
  move(): void {
    const { app, sessionId } = this;
    if (!app.session?.inMotion) this.add({ case: "setPhysics", value: { motion: true } });
    if (app.session?.playback) return;
    this.after(() => app.client.play({ sessionId, playback: { whileWatched: true } }));
  }

  private after(work: () => Promise<unknown>): void {
    const next = this.queue.then(work);
    this.queue = next.catch(() => undefined);
    this.app.notices.attempt(() => next);
  }
}

export interface Point {
  x: number;
  y: number;
  z: number;
}

/** From three.js's space, with y up, to the session's. */
export const toSession = ({ x, y, z }: Point) => new Vector3(x, -z, y);
export const toScene = ({ x, y, z }: Point) => new Vector3(x, z, -y);
/** Without the methods, which a message must not have. */
export const plain = ({ x, y, z }: Point): Point => ({ x, y, z });

/** The place under a ray on an obstacle, or else on the ground. */
export function surfaceAt(app: App, ray: Raycaster) {
  const hit = app.object?.pickObstacle(ray);
  if (hit) return hit;
  const point = ray.ray.intersectPlane(new Plane(new Vector3(0, 1, 0)), new Vector3());
  return point
    ? { obstacleId: 0, point: toSession(point), normal: new Vector3(0, 0, 1) }
    : undefined;
}

/** Follows later rays over the plane through `start` that faces the camera. */
export function track(start: Point, ray: Raycaster): (ray: Raycaster) => Vector3 {
  const plane = new Plane().setFromNormalAndCoplanarPoint(ray.ray.direction, toScene(start));
  const last = toScene(start);
  return (later) => toSession(later.ray.intersectPlane(plane, last) ?? last);
}
