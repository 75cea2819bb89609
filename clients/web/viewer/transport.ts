// The bar that runs time: undo, play and pause, the date and the speed.
import { type App, SPEEDS } from "./app.js";
import { button, choice, h, primary } from "./dom.js";
import * as format from "./format.js";

function speedLabel(speed: number): string {
  if (speed < 1) return `${speed * 24} h/s`;
  return speed < 365 ? `${speed} d/s` : `${speed / 365} y/s`;
}

function summary(app: App): string {
  const measures = app.session?.measures;
  if (!measures) return "";
  const counts = { plants: measures.plants, leaves: measures.leaves, fruit: measures.fruit };
  const said = Object.entries(counts).filter(([, number]) => number > 1);
  const parts = said.map(([name, number]) => `${format.count(number)} ${name}`);
  const dead = measures.plants - measures.livingPlants;
  if (dead > 0) parts.unshift(measures.plants > 1 ? `${format.count(dead)} dead` : "dead");
  return [format.length(measures.heightM), `${format.mass(measures.shootKg)} dry`, ...parts].join(
    " · ",
  );
}

function addShortcuts(toggle: () => void, undo: HTMLButtonElement): void {
  addEventListener("keydown", (event) => {
    if ((event.target as Element).closest("input, select, textarea, dialog")) return;
    if (event.key === "z" && (event.ctrlKey || event.metaKey)) undo.click();
    if (event.key === " " && event.target === document.body) toggle();
  });
}

export function transport(app: App): HTMLElement {
  const toggle = () =>
    app.notices.attempt(() => (app.session?.playback ? app.pause() : app.play()));
  const play = primary(button("Play", "play", toggle));
  const pause = primary(button("Pause", "pause", toggle));
  const undo = button("Undo", "undo", () => app.notices.attempt(() => app.undo()));
  const date = h("strong", { className: "date" });
  const calendar = h("small", { className: "calendar", hidden: true });
  const measures = h("span", { className: "summary" });
  const progress = h("progress", { max: 1, ariaLabel: "Towards maturity" });
  const speed = choice(Object.fromEntries(SPEEDS.map((s) => [s.toFixed(2), speedLabel(s)])), "");
  speed.ariaLabel = speed.title = "Speed";
  speed.onchange = () => app.notices.attempt(() => app.setSpeed(Number(speed.value)));
  addShortcuts(toggle, undo);

  const update = () => {
    const { ageDays = 0, matureAgeDays = 0, undoDepth = 0, playback } = app.session ?? {};
    const hadFocus = document.activeElement === play || document.activeElement === pause;
    play.hidden = !!playback;
    pause.hidden = !playback;
    if (hadFocus) (playback ? pause : play).focus();
    play.disabled = pause.disabled = app.status !== "live";
    undo.disabled = play.disabled || (undoDepth === 0 && !playback);
    date.textContent = format.age(ageDays);
    calendar.hidden = !app.session?.date;
    calendar.textContent = format.date(app.session?.date ?? "");
    measures.textContent = measures.title = summary(app);
    progress.value = matureAgeDays > 0 ? Math.min(ageDays / matureAgeDays, 1) : 1;
    if (document.activeElement !== speed) speed.value = app.speed.toFixed(2);
  };
  app.on("frame", update);
  app.on("status", update);
  return h(
    "div",
    { className: "transport card needs-session" },
    undo,
    play,
    pause,
    h("div", { className: "clock" }, date, measures, calendar, progress),
    speed,
    button("Show all", "frame", () => app.stage.frameAll()),
  );
}
