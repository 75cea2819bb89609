import { timestampDate } from "@bufbuild/protobuf/wkt";
import type { Session } from "../src/index.js";
import type { App } from "./app.js";
import { button, dialog, h, hint } from "./dom.js";
import * as format from "./format.js";

const PAGE_SIZE = 50;

export function titleOf(session: Session): string {
  return session.name || session.species.map(format.words).join(", ") || "Empty plot";
}

function describe(session: Session): string {
  const plants = session.measures?.plants ?? 0;
  const style = { dateStyle: "medium", timeStyle: "short" } as const;
  return [
    plants === 1 ? session.species[0] : `${format.count(plants)} plants`,
    session.playback ? "playing" : format.age(session.ageDays).toLowerCase(),
    session.updateTime && timestampDate(session.updateTime).toLocaleString(undefined, style),
  ].join(" · ");
}

function row(app: App, session: Session): HTMLElement {
  const remove = async () => {
    if (!confirm(`Delete “${titleOf(session)}” for good?`)) return;
    if (session.id === app.sessionId) app.open("");
    await app.client.deleteSession({ sessionId: session.id });
    item.remove();
  };
  const link = h(
    "a",
    { href: `#session=${session.id}`, ariaCurrent: `${session.id === app.sessionId}` },
    h("strong", {}, titleOf(session)),
    h("small", {}, describe(session)),
  );
  link.onclick = () => link.closest("dialog")?.close();
  const item = h(
    "li",
    {},
    link,
    button("Delete", "trash", () => app.notices.attempt(remove)),
  );
  return item;
}

export function showSessionList(app: App): void {
  const list = h("ul", { className: "sessions" });
  let pageToken = "";
  const loadPage = async () => {
    more.hidden = true;
    // Behind a proxy, a page holds the sessions of one server, which may be few.
    const wanted = list.children.length + PAGE_SIZE;
    do {
      const page = await app.client.listSessions({ pageSize: PAGE_SIZE, pageToken });
      list.append(...page.sessions.map((session) => row(app, session)));
      pageToken = page.nextPageToken;
    } while (pageToken !== "" && list.children.length < wanted);
    if (list.children.length === 0) list.replaceWith(hint("Nothing has been planted yet."));
    more.hidden = pageToken === "";
  };
  const more = button("Show more", undefined, () => app.notices.attempt(loadPage));
  dialog("Sessions", h("div", { className: "content" }, list, more));
  app.notices.attempt(loadPage);
}
