import { concatenate } from "./files.js";
import type { Frame, Look, ObstacleMesh, Session } from "./gen/index.js";
import { PartTable } from "./part-table.js";

/** What a session looks like, kept up by applying the frames of Watch. Metres, z up. */
export class SceneState {
  /** Undefined until the first frame. */
  session?: Session;
  /** Whether this very state is on the server's disk. */
  durable = false;
  resumeToken = "";
  /** These three are replaced when they change, never modified. */
  segments = new PartTable();
  organs = new PartTable();
  obstacles: readonly ObstacleMesh[] = [];
  readonly looks = new Map<number, Look>();

  /** `messages` are those of one frame: all but the last have `more` set. */
  apply(messages: readonly Frame[]): void {
    const last = messages[messages.length - 1];
    const table = (pick: (message: Frame) => Uint8Array, rowBytes: number) =>
      new PartTable(concatenate(messages.map(pick)), rowBytes / 4);
    if (last.keyframe) {
      this.segments = this.organs = new PartTable();
      this.looks.clear();
    }
    this.segments = this.segments.merged(
      table((message) => message.segments, last.segmentRowBytes),
      table((message) => message.removedSegments, 8),
    );
    this.organs = this.organs.merged(
      table((message) => message.organs, last.organRowBytes),
      table((message) => message.removedOrgans, 8),
    );
    for (const id of last.droppedLooks) this.looks.delete(id);
    for (const look of messages.flatMap((message) => message.looks)) {
      if (look.material) this.looks.set(look.id, { ...look, meshes: [] });
      this.looks.get(look.id)?.meshes.push(...look.meshes);
    }
    if (last.obstaclesChanged) this.obstacles = messages.flatMap((message) => message.obstacles);
    this.session = last.session;
    this.durable = last.durable;
    this.resumeToken = last.resumeToken;
  }
}
