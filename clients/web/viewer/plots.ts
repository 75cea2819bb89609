// Measures plotted over time, as far as this tab has watched.
import type { Measures } from "../src/index.js";
import type { App } from "./app.js";
import { h, hint, svg } from "./dom.js";
import * as format from "./format.js";

const percent = (share: number) => `${Math.round(100 * share)}%`;
const PLOTS: [string, (measures: Measures) => number, (value: number) => string][] = [
  ["Height", (m) => m.heightM, format.length],
  ["Leaf area", (m) => m.leafAreaM2, format.area],
  ["Leaves", (m) => m.leaves, format.count],
  ["Shoots", (m) => m.shoots, format.count],
  ["Flowers", (m) => m.flowers, format.count],
  ["Fruit", (m) => m.fruit, format.count],
  ["Water in leaves", (m) => m.leafWater, percent],
  ["Water in stems", (m) => m.stemWater, percent],
  ["Dry mass of shoots", (m) => m.shootKg, format.mass],
  ["Dry yield", (m) => m.yieldKg, format.mass],
];
const MOST_SAMPLES = 600;
const [WIDTH, HEIGHT] = [280, 44];

/** The age in days, then a value for each plot. */
type Sample = number[];
/** What this tab has seen of each session. It lasts through a reload. */
let seen: Record<string, Sample[]> = {};

function record(app: App): void {
  const { id, ageDays, measures } = app.session!;
  // Undo takes the future away, and an older viewer kept fewer values.
  let samples = (seen[id] ?? []).filter(
    (sample) => sample[0] < ageDays && sample.length > PLOTS.length,
  );
  if (samples.length >= MOST_SAMPLES) {
    const gap = (2 * (ageDays - samples[0][0])) / MOST_SAMPLES;
    const slot = ([age]: Sample) => Math.floor(age / gap);
    samples = samples.filter((sample, i) => i === 0 || slot(sample) > slot(samples[i - 1]));
  }
  seen[id] = [...samples, [ageDays, ...PLOTS.map(([, read]) => read(measures!))]];
}

function plot(column: number) {
  const [label, , say] = PLOTS[column - 1];
  const value = h("strong");
  const fill = svg("path", { class: "fill" });
  const line = svg("path", { class: "line" });
  const chart = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" },
    fill,
    line,
  );
  const draw = (samples: Sample[]) => {
    const [first, last] = [samples[0], samples[samples.length - 1]];
    const top = Math.max(...samples.map((sample) => sample[column])) || 1;
    const points = samples.map((sample) => {
      const x = (WIDTH * (sample[0] - first[0])) / (last[0] - first[0] || 1);
      return `${x.toFixed(1)},${(HEIGHT - 1 - ((HEIGHT - 3) * sample[column]) / top).toFixed(1)}`;
    });
    value.textContent = say(last[column]);
    line.setAttribute("d", `M${points.join("L")}`);
    fill.setAttribute("d", `M${points.join("L")}V${HEIGHT}H0Z`);
  };
  return {
    element: h("figure", { className: "plot" }, h("figcaption", {}, label, value), chart),
    draw,
  };
}

export function startRecording(app: App): void {
  try {
    seen = JSON.parse(sessionStorage.getItem("measures") ?? "{}") as typeof seen;
    addEventListener("pagehide", () => {
      const recent = Object.fromEntries(Object.entries(seen).slice(-20));
      sessionStorage.setItem("measures", JSON.stringify(recent));
    });
  } catch {
    // Without storage, the plots start again at each reload.
  }
  app.on("frame", () => record(app));
}

/** The plots with these labels, over the last `days`. They follow the session until `signal`. */
export function plots(app: App, labels: string[], signal: AbortSignal, days = Infinity): Node[] {
  const shown = labels.map((label) => plot(PLOTS.findIndex(([name]) => name === label) + 1));
  const range = hint("");
  const update = () => {
    const { id = "", ageDays = 0 } = app.session ?? {};
    const samples = seen[id]?.filter(([age]) => age >= ageDays - days);
    if (!samples?.length) return;
    for (const { draw } of shown) draw(samples);
    const [from, to] = [samples[0][0], ageDays].map(format.age);
    range.textContent = from === to ? "Play to draw the curves." : `${from} to ${to.toLowerCase()}`;
  };
  app.on("frame", update, signal);
  update();
  return [range, ...shown.map(({ element }) => element)];
}
