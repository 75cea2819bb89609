/** Stroked paths in a square of 24. */
export const ICONS = {
  add: "M12 5v14M5 12h14",
  chart: "M4 4v16h16M8 15l4-5 3 3 5-7",
  close: "M6 6l12 12M18 6L6 18",
  cut: "M8.5 8.5L20 19M8.5 15.5L20 5M9 6.5a2.8 2.8 0 1 1 0-.1M9 17.6a2.8 2.8 0 1 1 0-.1",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14",
  vine: "M7 21c0-6 10-5 10-10S9 8 9 3M13 15c2 0 4 1 5 3-2 1-4 0-5-3M14 8c-3 0-5 1-6 3 3 1 5-1 6-3",
  wind: "M3 9h11a3 3 0 1 0-3-3M3 13h15a3 3 0 1 1-3 3M3 17h7",
  wilt: "M8 21V9a4 4 0 0 1 8 0v1M16 10c-3 3-2 6 0 8 2-2 3-5 0-8M8 14c-3 0-4 2-4 5",
  drop: "M12 3.5c3.5 4.5 6 7.5 6 11a6 6 0 0 1-12 0c0-3.5 2.5-6.5 6-11z",
  fork: "M12 21v-7c0-3-6-3-6-7V4M12 14c0-3 6-3 6-7V4M3.5 6.5L6 4l2.5 2.5M15.5 6.5L18 4l2.5 2.5",
  frame: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  inspect: "M17 10.5a6.5 6.5 0 1 1 0-.1M15.5 15.5L20 20",
  link: "M10 14l4-4M11 7l1.5-1.5a4.2 4.2 0 0 1 6 6L17 13M13 17l-1.5 1.5a4.2 4.2 0 0 1-6-6L7 11",
  list: "M9 6h11M9 12h11M9 18h11M4.5 6h.1M4.5 12h.1M4.5 18h.1",
  pause: "M7 5h3v14H7zM14 5h3v14h-3z",
  play: "M8 5l11 7-11 7z",
  sliders: "M4 7h9M17 7h3M4 17h3M11 17h9M17 7a2 2 0 1 1 0-.1M11 17a2 2 0 1 1 0-.1",
  sun: "M16 12a4 4 0 1 1 0-.1M12 3v2M12 19v2M3 12h2M19 12h2M5.6 5.6L7 7M17 17l1.4 1.4M5.6 18.4L7 17M17 7l1.4-1.4",
  trash: "M5 7h14M10 4h4M7 7l1 13h8l1-13",
  undo: "M9 5L4 10l5 5M4 10h10a5 5 0 0 1 0 10h-2",
  upload: "M12 16V5M7.5 9L12 4.5 16.5 9M5 20h14",
  wall: "M4 6h16v12H4zM4 12h16M10 6v6M15 12v6",
} as const;

export type IconName = keyof typeof ICONS;
