import type { MessageInitShape } from "@bufbuild/protobuf";
import {
  type EditResult,
  type EditSchema,
  LevelOfDetail,
  type SceneSchema,
  type Session,
  type WatchStatus,
} from "../src/index.js";
import { SessionObject } from "../src/three/index.js";
import { explain, Notices } from "./notices.js";
import { client } from "./sign-in.js";
import { FIELD_PLOTS_A_SIDE, Stage } from "./stage.js";

export type EditInit = MessageInitShape<typeof EditSchema>;

/** "open": another session, or none. "frame": it changed. "status": so did the connection. */
type AppEvent = "open" | "frame" | "status";

/** Days a second. */
export const SPEEDS = [0.25, 1, 3, 7, 14, 30, 90, 180, 365, 1095];
/** A plant first plays at the speed that takes it to maturity in about this long. */
const SECONDS_TO_MATURITY = 15;

/** The open session, and what every part of the page can do with it. */
export class App {
  readonly client = client;
  readonly stage = new Stage();
  readonly notices = new Notices();
  object?: SessionObject;
  /** Of the plants last sown here. */
  seed = 1n;
  private chosenSpeed?: number;
  private playError = "";
  private readonly events = new EventTarget();

  get session(): Session | undefined {
    return this.object?.watcher.state.session;
  }

  get sessionId(): string {
    return this.object?.watcher.sessionId ?? "";
  }

  get status(): WatchStatus {
    return this.object?.watcher.status ?? "closed";
  }

  /** The ids of the plants that have any part. */
  get plantIds(): number[] {
    const rows = this.object?.watcher.state.segments;
    const ids = new Set<number>();
    for (let row = 0; rows && row < rows.count; row++) ids.add(rows.word(row, 0));
    return [...ids];
  }

  get speed(): number {
    const { playback, matureAgeDays = 0 } = this.session ?? {};
    return playback?.daysPerSecond || (this.chosenSpeed ?? speedFor(matureAgeDays));
  }

  on(event: AppEvent, listener: () => void, signal?: AbortSignal): void {
    this.events.addEventListener(event, listener, { signal });
  }

  /** The address bar always holds a link that reopens the session. */
  open(sessionId: string): void {
    if (sessionIdInUrl() !== sessionId) {
      history.pushState(null, "", sessionId ? `#session=${sessionId}` : location.pathname);
    }
    this.object = sessionId
      ? new SessionObject(this.client, sessionId, { lod: LevelOfDetail.MEDIUM })
      : undefined;
    this.chosenSpeed = undefined;
    this.stage.show(this.object);
    this.object?.watcher.addEventListener("frame", () => this.onFrame());
    this.object?.watcher.addEventListener("status", () => this.onStatus());
    this.emit("open");
    this.emit("status");
  }

  /** Starts a session. Sown plants play until they are mature. */
  async plant(scene: MessageInitShape<typeof SceneSchema>, name = ""): Promise<void> {
    const { session, warnings } = await this.client.createSession({ scene, name });
    this.seed = scene.seed ?? 0n;
    this.open(session!.id);
    for (const warning of warnings) this.notices.show(warning);
    if (session!.matureAgeDays > 0) await this.play(speedFor(session!.matureAgeDays), session);
  }

  async play(daysPerSecond = this.speed, session = this.session): Promise<void> {
    if (!session) return;
    this.chosenSpeed = daysPerSecond;
    const isYoung = session.ageDays < session.matureAgeDays - 1e-6;
    const untilAgeDays = isYoung ? session.matureAgeDays : undefined;
    const playback = { daysPerSecond, untilAgeDays, whileWatched: true };
    await this.client.play({ sessionId: session.id, playback });
  }

  async pause(): Promise<void> {
    await this.client.pause({ sessionId: this.sessionId });
  }

  async setSpeed(daysPerSecond: number): Promise<void> {
    this.chosenSpeed = daysPerSecond;
    if (this.session?.playback) await this.play(daysPerSecond);
  }

  async undo(): Promise<void> {
    await this.client.undo({ sessionId: this.sessionId });
  }

  /** All or none, as one step of undo. */
  async edit(...changes: EditInit["change"][]): Promise<EditResult[]> {
    const edits = changes.map((change) => ({ change }) as EditInit);
    const { results } = await this.client.edit({ sessionId: this.sessionId, edits });
    for (const warning of results.flatMap((result) => result.warnings)) this.notices.show(warning);
    return results;
  }

  private emit(event: AppEvent): void {
    this.events.dispatchEvent(new Event(event));
  }

  /** Once there are too many organs to draw in full, each is drawn more simply. */
  private limitDetail(): void {
    const { watcher } = this.object!;
    const most = this.stage.isSoftware ? 4000 : 15_000;
    const copies = this.session?.plot ? FIELD_PLOTS_A_SIDE ** 2 : 1;
    const tooMany = copies * watcher.state.organs.count > most;
    if (tooMany || (copies > 1 && this.stage.isSoftware)) watcher.setLod(LevelOfDetail.LOW);
  }

  private onFrame(): void {
    this.limitDetail();
    const error = this.session?.playError ?? "";
    if (error && error !== this.playError) this.notices.show(`Growth stopped: ${error}`, "error");
    this.playError = error;
    this.emit("frame");
  }

  private onStatus(): void {
    if (this.status !== "failed") return this.emit("status");
    const reason = explain(this.object?.watcher.error);
    history.replaceState(null, "", location.pathname);
    this.open("");
    this.notices.show(reason, "error");
  }
}

export function sessionIdInUrl(): string {
  return new URLSearchParams(location.hash.slice(1)).get("session") ?? "";
}

function speedFor(matureAgeDays: number): number {
  const miss = (speed: number) =>
    Math.abs(Math.log((speed * SECONDS_TO_MATURITY) / (matureAgeDays || 60)));
  return SPEEDS.reduce((best, speed) => (miss(speed) < miss(best) ? speed : best));
}
