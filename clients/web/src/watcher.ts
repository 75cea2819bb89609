import { Code, ConnectError } from "@connectrpc/connect";
import type { Sapwood } from "./client.js";
import type { Frame, LevelOfDetail } from "./gen/index.js";
import { SceneState } from "./scene-state.js";

/** "lost" mends by itself. "failed" does not: see `error`. */
export type WatchStatus = "connecting" | "live" | "lost" | "failed" | "closed";

export interface WatchOptions {
  lod?: LevelOfDetail;
  omitLooks?: boolean;
  maxFramesPerSecond?: number;
  /** Each leaf's light, which the server takes time to trace. */
  light?: boolean;
}

const FINAL_CODES = [
  Code.NotFound,
  Code.InvalidArgument,
  Code.FailedPrecondition,
  Code.PermissionDenied,
  Code.Unauthenticated,
  Code.DataLoss,
];
/** The server sends something at least every five seconds. */
const SILENCE_MS = 20_000;
const FIRST_RETRY_MS = 200;
const LONGEST_RETRY_MS = 2000;

/**
 * Keeps `state` in step with a session, and reconnects when the stream breaks. Dispatches "frame"
 * after each change of `state`, and "status" after each change of `status`.
 */
export class SessionWatcher extends EventTarget {
  readonly state = new SceneState();
  status: WatchStatus = "connecting";
  /** Why the stream last broke. */
  error?: ConnectError;
  private stream = new AbortController();
  private restarts = 0;
  private suspended = false;

  constructor(
    private readonly client: Sapwood,
    readonly sessionId: string,
    private options: WatchOptions = {},
  ) {
    super();
    void this.run();
  }

  close(): void {
    this.setStatus("closed");
    this.stream.abort();
  }

  /** Starts again from a keyframe, if `lod` is new. */
  setLod(lod: LevelOfDetail): void {
    if (lod !== this.options.lod) this.startOver({ lod });
  }

  /** Likewise. */
  setLight(light: boolean): void {
    if (light !== (this.options.light ?? false)) this.startOver({ light });
  }

  /** While suspended it holds no connection. Afterwards it catches up. */
  setSuspended(suspended: boolean): void {
    if (suspended === this.suspended) return;
    this.suspended = suspended;
    this.restart();
  }

  private startOver(changes: WatchOptions): void {
    this.options = { ...this.options, ...changes };
    this.state.resumeToken = "";
    this.restart();
  }

  private restart(): void {
    this.restarts++;
    this.stream.abort();
  }

  private setStatus(status: WatchStatus): void {
    if (this.status === status || this.status === "closed") return;
    this.status = status;
    this.dispatchEvent(new Event("status"));
  }

  private async run(): Promise<void> {
    let delay = FIRST_RETRY_MS;
    while (this.status !== "closed") {
      const { restarts } = this;
      try {
        await this.follow();
      } catch (reason) {
        this.error = ConnectError.from(reason);
        if (FINAL_CODES.includes(this.error.code)) return this.setStatus("failed");
      }
      if (restarts !== this.restarts) continue;
      delay = this.status === "live" ? FIRST_RETRY_MS : Math.min(2 * delay, LONGEST_RETRY_MS);
      this.setStatus("lost");
      await new Promise((resolve) => setTimeout(resolve, delay));
    }
  }

  private async follow(): Promise<void> {
    const stream = (this.stream = new AbortController());
    if (this.suspended) {
      return new Promise((resolve) => stream.signal.addEventListener("abort", () => resolve()));
    }
    const { lod, omitLooks, maxFramesPerSecond, light } = this.options;
    const { sessionId, state } = this;
    const replies = this.client.watch(
      { sessionId, lod, omitLooks, maxFramesPerSecond, light, resumeToken: state.resumeToken },
      { signal: stream.signal },
    );
    const startTimer = () => setTimeout(() => stream.abort(), SILENCE_MS);
    let timer = startTimer();
    const messages: Frame[] = [];
    try {
      for await (const { frame } of replies) {
        clearTimeout(timer);
        timer = startTimer();
        if (frame) messages.push(frame);
        if (!frame || frame.more || stream.signal.aborted) continue;
        state.apply(messages.splice(0));
        this.setStatus("live");
        this.dispatchEvent(new Event("frame"));
      }
    } finally {
      clearTimeout(timer);
      stream.abort();
    }
  }
}
