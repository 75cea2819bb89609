import { ConnectError } from "../src/index.js";
import { button, h } from "./dom.js";

const MOST_SHOWN = 3;

/** Short messages that come and go. */
export class Notices {
  readonly element = h("div", { className: "notices", ariaLive: "polite" });

  /** Returns a function that takes the message away. */
  show(text: string, kind: "info" | "error" | "busy" = "info"): () => void {
    const remove = () => notice.remove();
    const notice = h(
      "div",
      { className: `notice ${kind}`, role: kind === "error" ? "alert" : "status" },
      h("span", {}, text),
      kind === "error" && button("Dismiss", "close", remove),
    );
    // Only what is inside a modal dialog shows above it.
    (document.querySelector("dialog[open]") ?? document.body).append(this.element);
    this.element.append(notice);
    if (this.element.children.length > MOST_SHOWN) this.element.firstChild?.remove();
    if (kind !== "busy") setTimeout(remove, kind === "error" ? 12_000 : 5000);
    return remove;
  }

  /** Runs what the user asked for. If it is slow, says `doing`; if it fails, says why. */
  attempt(action: () => Promise<unknown>, doing?: string): void {
    let hide: (() => void) | undefined;
    const timer = doing ? setTimeout(() => (hide = this.show(doing, "busy")), 300) : undefined;
    action()
      .catch((reason) => this.show(explain(reason), "error"))
      .finally(() => {
        clearTimeout(timer);
        hide?.();
      });
  }
}

export function explain(reason: unknown): string {
  const error = ConnectError.from(reason);
  if (reason instanceof ConnectError && error.cause instanceof TypeError) {
    return "The server cannot be reached.";
  }
  return error.rawMessage.charAt(0).toUpperCase() + error.rawMessage.slice(1);
}
