import type { Raycaster, Vector3 } from "three";
import type { Hit } from "../../src/three/index.js";
import type { App, EditInit } from "../app.js";
import { button, choice, field, hint, slider } from "../dom.js";
import { Gesture, plain, surfaceAt, toSession, track } from "../gesture.js";
import type { Drag, Tool } from "./tool.js";

const MODES = {
  drag: "Drag",
  cut: "Cut",
  branch: "Start a branch",
  seed: "Plant a seed",
  attract: "Paint to attract",
  repel: "Paint to repel",
  move: "Move an obstacle",
};
const CLIMBERS = {
  ivy: "Ivy",
  virginia_creeper: "Virginia creeper",
  hanging_ivy: "Hanging ivy",
  hop: "Hop",
};
/** A seed stands this many metres clear of a wall, so that it is on the side that was clicked. */
const SEED_GAP = 0.02;

/** A press that is done at once. */
function once(gesture: Gesture, change: EditInit["change"]): Drag {
  gesture.add(change);
  return { move() {}, end() {} };
}

function grab(gesture: Gesture, { plantId, partId, distance }: Hit, ray: Raycaster): Drag {
  let point = toSession(ray.ray.at(distance, ray.ray.origin.clone()));
  const follow = track(point, ray);
  const pin = (): EditInit["change"][] => [
    { case: "pin", value: { plantId, partId, position: plain(point) } },
  ];
  gesture.move();
  gesture.send(pin);
  return {
    move(later) {
      point = follow(later);
      gesture.send(pin);
    },
    end: () => gesture.add({ case: "release", value: { plantIds: [plantId], partId } }),
  };
}

function paint(app: App, ray: Raycaster, radiusM: number, strength: number): Drag | undefined {
  if (!app.object?.pickObstacle(ray)) return undefined;
  const gesture = new Gesture(app);
  let last: Vector3 | undefined;
  const dab = (under: Raycaster) => {
    const point = app.object?.pickObstacle(under)?.point;
    if (!point || (last && last.distanceTo(point) < radiusM / 2)) return;
    // A quick stroke leaves no gaps.
    const from = last ?? point;
    const count = Math.max(1, Math.ceil(from.distanceTo(point) / radiusM));
    const dabs = Array.from({ length: count }, (_, i) => ({
      center: plain(from.clone().lerp(point, (i + 1) / count)),
      radiusM,
      strength,
    }));
    last = point;
    gesture.add({ case: "paint", value: { dabs } });
  };
  dab(ray);
  return { move: dab, end() {} };
}

function slide(app: App, ray: Raycaster): Drag | undefined {
  const hit = app.object?.pickObstacle(ray);
  if (!hit) return undefined;
  const gesture = new Gesture(app);
  const follow = track(hit.point, ray);
  let [sent, wanted] = [hit.point, hit.point];
  const shift = (): EditInit["change"][] => {
    const offset = plain(wanted.clone().sub(sent).setZ(0));
    sent = wanted;
    return [{ case: "moveObstacle", value: { obstacleId: hit.obstacleId, offset } }];
  };
  gesture.move();
  return {
    move(later) {
      wanted = follow(later);
      gesture.send(shift);
    },
    end() {},
  };
}

export const guide: Tool = {
  label: "Guide",
  icon: "vine",
  open(app, signal) {
    const mode = choice(MODES, "drag");
    const species = choice(CLIMBERS, "ivy");
    const brush = slider(0.04, 0.5, 0.01, 0.12);
    const [speciesField, brushField] = [field("Species", species), field("Brush", brush)];
    const showFields = (mode.onchange = () => {
      speciesField.hidden = mode.value !== "seed";
      brushField.hidden = mode.value !== "attract" && mode.value !== "repel";
    });
    showFields();
    const shown = app.object;
    shown?.colorBy("stress");
    signal.addEventListener("abort", () => shown?.colorBy(undefined));

    const onPart = (hit: Hit, ray: Raycaster): Drag => {
      const [gesture, value] = [new Gesture(app), { plantId: hit.plantId, partId: hit.partId }];
      if (mode.value === "drag") return grab(gesture, hit, ray);
      if (mode.value === "branch") return once(gesture, { case: "startBranch", value });
      gesture.move();
      return once(gesture, { case: "sever", value });
    };
    const sow = (ray: Raycaster) => {
      const place = surfaceAt(app, ray);
      if (!place) return;
      const gap = place.obstacleId > 0 ? SEED_GAP : 0;
      const position = plain(place.point.addScaledVector(place.normal, gap));
      const value = { planting: { species: species.value, position } };
      app.notices.attempt(() => app.edit({ case: "addPlants", value }));
    };
    const clear = () =>
      app.notices.attempt(() => app.edit({ case: "paint", value: { clear: true } }));
    return {
      content: [
        field("Mouse", mode),
        speciesField,
        brushField,
        hint(
          "Drag any plant. A climber peels off, turns from blue to red with stress, and breaks.",
        ),
        hint("Seeds, branches and paint guide climbers: play to see them answer."),
        button("Wash off the paint", "trash", clear),
      ],
      click: (_, ray) => mode.value === "seed" && sow(ray),
      press(hit, ray) {
        if (mode.value === "seed") return undefined;
        if (mode.value === "move") return slide(app, ray);
        if (brushField.hidden) return hit && onPart(hit, ray);
        return paint(app, ray, brush.valueAsNumber, mode.value === "attract" ? 1 : -1);
      },
    };
  },
};
