import { plots, startRecording } from "../plots.js";
import type { Tool } from "./tool.js";

const SHOWN = [
  "Height",
  "Leaf area",
  "Dry mass of shoots",
  "Dry yield",
  "Leaves",
  "Shoots",
  "Flowers",
  "Fruit",
];

export const measures: Tool = {
  label: "Measures",
  icon: "chart",
  install: startRecording,
  open: (app, signal) => ({ content: plots(app, SHOWN, signal) }),
};
