import type { Raycaster } from "three";
import type { App, EditInit } from "../app.js";
import { button, field, h, hint, slider } from "../dom.js";
import { Gesture, plain, type Point, toScene, toSession, track } from "../gesture.js";
import type { Drag, Tool } from "./tool.js";

const FAN_SPEED = 7;

type Wind = Extract<EditInit["change"], { case: "setWind" }>["value"];

/** The session's wind with some of its fields replaced. */
function changed(app: App, fields: object): EditInit["change"] {
  return { case: "setWind", value: { ...app.session?.wind, ...fields } as Wind };
}

function blow(app: App, fields: object): void {
  const gesture = new Gesture(app);
  gesture.move();
  gesture.add(changed(app, fields));
}

/** A fan at `position` that blows at the middle of the plants. */
function fanAt(app: App, position: Point) {
  const bounds = app.object!.bounds;
  const toPlants = toSession(bounds.getCenter(toScene(position))).sub(position);
  const radiusM = Math.max(0.4 * (bounds.max.y - bounds.min.y), 0.1);
  const reachM = toPlants.length() + 4 * radiusM;
  const velocity = plain(toPlants.setLength(FAN_SPEED));
  return { position: plain(position), velocity, radiusM, reachM };
}

function addFan(app: App): void {
  const { min, max } = app.object!.bounds;
  if (min.x > max.x) return;
  const position = toSession({
    x: min.x - 0.2 * (max.y - min.y),
    y: (min.y + max.y) / 2,
    z: max.z,
  });
  blow(app, { emitters: [...(app.session?.wind?.emitters ?? []), fanAt(app, position)] });
}

function moveFan(app: App, ray: Raycaster): Drag | undefined {
  const emitters: object[] = [...(app.session?.wind?.emitters ?? [])];
  const fans = app.session?.wind?.emitters ?? [];
  const index = fans.findIndex(
    ({ position, radiusM = 0 }) =>
      position && ray.ray.distanceToPoint(toScene(position)) < radiusM / 2,
  );
  if (index < 0) return undefined;
  const gesture = new Gesture(app);
  const follow = track(fans[index].position!, ray);
  const send = () => [changed(app, { emitters })];
  gesture.move();
  return {
    move(later) {
      emitters[index] = fanAt(app, follow(later));
      gesture.send(send);
    },
    end() {},
  };
}

export const wind: Tool = {
  label: "Wind",
  icon: "wind",
  open(app, signal) {
    const speed = slider(0, 20, 0.5, 0);
    const bearing = slider(-180, 180, 5, 0);
    const update = () => {
      if (document.activeElement === speed || document.activeElement === bearing) return;
      speed.valueAsNumber = app.session?.wind?.speedMPerS ?? 0;
      bearing.valueAsNumber = app.session?.wind?.azimuthDeg ?? 0;
    };
    app.on("frame", update, signal);
    update();
    const onchange = () =>
      blow(app, { speedMPerS: speed.valueAsNumber, azimuthDeg: bearing.valueAsNumber });
    const calm = () =>
      app.notices.attempt(async () => {
        await app.pause();
        await app.edit({ case: "setWind", value: {} }, { case: "setPhysics", value: {} });
      });
    return {
      content: [
        h("div", { onchange }, field("Speed, to 20 m/s", speed), field("Bearing", bearing)),
        button("Add a fan", "add", () => addFan(app)),
        hint("Drag a fan's blue cone to move it. Plants slow its air, and shelter each other."),
        button("Stop all motion", undefined, calm),
      ],
      press: (_, ray) => moveFan(app, ray),
    };
  },
};
