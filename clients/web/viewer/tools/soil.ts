import { SoilField, SoilType } from "../../src/index.js";
import type { App } from "../app.js";
import { button, choice, facts, field, h, hint } from "../dom.js";
import { RAMPS, type ShownField, SoilSlice } from "../soil-slice.js";
import type { Tool, ToolPanel } from "./tool.js";

/** The twelve textures from coarse to fine, and then the six types of the paper. */
const TYPES: [SoilType, string][] = [
  [SoilType.SAND, "Sand"],
  [SoilType.LOAMY_SAND, "Loamy sand"],
  [SoilType.MEASURED_SANDY_LOAM, "Sandy loam"],
  [SoilType.LOAM, "Loam"],
  [SoilType.MEASURED_SILT_LOAM, "Silt loam"],
  [SoilType.MEASURED_SILT, "Silt"],
  [SoilType.MEASURED_SANDY_CLAY_LOAM, "Sandy clay loam"],
  [SoilType.MEASURED_CLAY_LOAM, "Clay loam"],
  [SoilType.SILTY_CLAY_LOAM, "Silty clay loam"],
  [SoilType.SANDY_CLAY, "Sandy clay"],
  [SoilType.SILTY_CLAY, "Silty clay"],
  [SoilType.MEASURED_CLAY, "Clay"],
  [SoilType.SANDY_LOAM, "Free-draining sandy loam"],
  [SoilType.SILT_LOAM, "Free-draining silt loam"],
  [SoilType.SILT, "Free-draining silt"],
  [SoilType.SANDY_CLAY_LOAM, "Free-draining sandy clay loam"],
  [SoilType.CLAY_LOAM, "Free-draining clay loam"],
  [SoilType.CLAY, "Free-draining clay"],
];
const FIELDS = { [SoilField.MOISTURE]: "Water", [SoilField.NUTRIENTS]: "Nutrients" };
const REFRESH_MS = 300;

const amount = (value: number) => h("input", { type: "number", min: "0", value: `${value}` });

function offerSoil(app: App): Node[] {
  // By name, since an object would put numbers in their own order.
  const names = Object.fromEntries(TYPES.map(([type, label]) => [SoilType[type], label]));
  const type = choice(names, SoilType[SoilType.SILT]);
  const add = () => app.edit({ case: "addSoil", value: { type: TYPES[type.selectedIndex][0] } });
  return [
    hint("With soil, plants grow roots, share its water and suffer its droughts."),
    field("Type", type),
    button("Add soil", "add", () => app.notices.attempt(add)),
  ];
}

function legend(shown: ShownField): Node[] {
  const bar = h("div");
  const stops = RAMPS[shown].map((color) => `rgb(${color.join(" ")})`);
  Object.assign(bar.style, {
    height: "8px",
    background: `linear-gradient(90deg, ${stops.join()})`,
  });
  return [bar, hint("From none, through enough in the middle, to twice that.")];
}

/** The slice and its controls. `click` waters or feeds the soil under the pointer. */
function cutAway(app: App, signal: AbortSignal): Required<Pick<ToolPanel, "content" | "click">> {
  const { stage, client, sessionId } = app;
  const slice = new SoilSlice();
  const shown = choice(FIELDS, `${SoilField.MOISTURE}`);
  const [millimetres, nitrogen, rain, readout] = [amount(60), amount(50), amount(5), h("div")];
  let [stale, busy, radiusM] = [true, false, 0];
  let sliceY: number | undefined;

  const refresh = async () => {
    if (!stale || busy || app.status !== "live") return;
    [stale, busy] = [false, true];
    try {
      sliceY ??= await firstPlantY(app);
      const which: ShownField = Number(shown.value);
      const { balance, cellSizeM } = await slice.load(
        client,
        sessionId,
        which,
        sliceY,
        app.session?.plot?.sizeXM,
      );
      radiusM = 2.5 * cellSizeM;
      const litres = (value: number) => `${Math.round(value).toLocaleString()} L`;
      const totals = facts([
        ["In the soil", litres(balance!.water)],
        ["Taken by roots", litres(balance!.takenUp)],
      ]);
      readout.replaceChildren(...legend(which), totals);
      stage.invalidate();
    } catch {
      // The page already says when the connection is lost; the next frame tries again.
    }
    busy = false;
  };
  const timer = setInterval(() => void refresh(), REFRESH_MS);
  shown.onchange = () => (stale = true);
  app.on("frame", () => (stale = true), signal);
  stage.cutAway(slice);
  signal.addEventListener("abort", () => {
    clearInterval(timer);
    stage.cutAway(undefined);
    slice.dispose();
  });

  const pour = (region?: { center: { x: number; y: number; z: number }; radiusM: number }) =>
    app.notices.attempt(() =>
      app.edit(
        Number(shown.value) === Number(SoilField.MOISTURE) || !region
          ? { case: "irrigate", value: { region, millimetres: millimetres.valueAsNumber } }
          : { case: "fertilise", value: { region, amount: 1 } },
      ),
    );
  const fertilise = () =>
    app.edit({ case: "fertilise", value: { nitrogenKgHa: nitrogen.valueAsNumber } });
  const setRain = () =>
    app.edit({ case: "setWeather", value: { rainMmPerDay: rain.valueAsNumber } });
  return {
    content: [
      field("Colour by", shown),
      readout,
      hint("Click the soil to water it there, or to feed it while nutrients are shown."),
      field("Water (mm)", millimetres),
      button("Water everywhere", "drop", () => pour()),
      field("Nitrogen (kg/ha)", nitrogen),
      button("Fertilise everywhere", undefined, () => app.notices.attempt(fertilise)),
      field("Rain (mm a day)", rain),
      button("Set constant weather", undefined, () => app.notices.attempt(setRain)),
    ],
    click: (_, ray) => {
      const point = ray.intersectObject(slice)[0]?.point;
      if (point) pour({ center: { x: point.x, y: -point.z, z: point.y }, radiusM });
    },
  };
}

async function firstPlantY({ client, sessionId, plantIds }: App): Promise<number> {
  const request = { sessionId, plantIds: plantIds.slice(0, 1), omitParts: true, omitShoots: true };
  let y = 0;
  for await (const { plant } of client.getPlant(request)) y = plant?.position?.y ?? y;
  return y;
}

export const soil: Tool = {
  label: "Soil",
  icon: "drop",
  open(app, signal) {
    const content = h("div", { className: "content" });
    let view: { closing: AbortController; click?: ToolPanel["click"] } | undefined;
    let hadSoil: boolean | undefined;
    const update = () => {
      const hasSoil = app.session?.hasSoil ?? false;
      if (hasSoil === hadSoil) return;
      hadSoil = hasSoil;
      view?.closing.abort();
      const closing = new AbortController();
      const panel = hasSoil ? cutAway(app, closing.signal) : { content: offerSoil(app) };
      view = { closing, ...panel };
      content.replaceChildren(...panel.content);
    };
    content.style.display = "contents";
    app.on("frame", update, signal);
    signal.addEventListener("abort", () => view?.closing.abort());
    update();
    return { content: [content], click: (hit, ray) => view?.click?.(hit, ray) };
  },
};
