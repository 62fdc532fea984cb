// How each state of frame.go is drawn. Each has a shape of its own, so that
// colour only repeats what the shape says.

export const colours = {
  panel: "#141b25", link: "#3d4d66", quiet: "#a3b0c2", ink: "#f2f5fa",
  good: "#19c98f", liar: "#ff4438", lie: "#ffc400", lack: "#b9a4ff",
  border: "#2f7dff", healed: "#3fe0ff", suspect: "#ff5ce1",
};

const circle = (radius) => (pen) => pen.arc(0, 0, radius, 0, 2 * Math.PI);
const square = (half) => (pen) => pen.rect(-half, -half, 2 * half, 2 * half);

// Takes runs of x, y, x, y…
const lines = (...runs) => (pen) => {
  for (const run of runs) {
    pen.moveTo(run[0], run[1]);
    for (let i = 2; i < run.length; i += 2) pen.lineTo(run[i], run[i + 1]);
  }
};

const cross = (half) => lines([-half, -half, half, half], [-half, half, half, -half]);
const star = lines(Array.from({ length: 12 }, (_, i) => {
  const radius = i % 2 ? 0.55 : 1.3;
  return [radius * Math.sin(i * Math.PI / 5), -radius * Math.cos(i * Math.PI / 5)];
}).flat());

const filled = (colour, shape) => ({ colour, shape, paint: "fill" });
const stroked = (colour, shape) => ({ colour, shape, paint: "stroke" });
const hollow = (colour, shape) => [filled(colours.panel, shape), stroked(colour, shape)];

// In the order of the legends. Those that are few are named there.
export const marks = {
  S: { label: "source", named: true, layers: [filled(colours.ink, star)] },
  D: { label: "source, down", named: true, layers: hollow(colours.quiet, star) },
  c: { label: "up to date", layers: [filled(colours.good, circle(0.6))] },
  k: { label: "served", layers: [filled(colours.good, circle(0.6))] },
  i: { label: "no value yet", layers: [filled(colours.quiet, circle(0.35))] },
  B: { label: "declared Byzantine", named: true, layers: [filled(colours.liar, lines([0, -1.25, 1.25, 0, 0, 1.25, -1.25, 0])), stroked(colours.panel, cross(0.33))] },
  F: { label: "fooled", named: true, layers: [filled(colours.lie, lines([0, -1.15, 1.15, 0.9, -1.15, 0.9])), stroked(colours.panel, lines([0, -0.4, 0, 0.25], [0, 0.42, 0, 0.66]))] },
  s: { label: "starved", named: true, layers: [...hollow(colours.lack, square(0.78)), stroked(colours.lack, lines([-0.4, 0, 0.4, 0]))] },
  u: { label: "otherwise unserved", named: true, layers: hollow(colours.lack, circle(0.7)) },
  b: { label: "catching up", layers: hollow(colours.good, circle(0.52)) },
  d: { label: "down", named: true, layers: [filled(colours.panel, circle(0.9)), stroked(colours.quiet, cross(0.6))] },
  x: { label: "evicted", named: true, layers: [...hollow(colours.liar, circle(0.85)), stroked(colours.liar, lines([-0.6, 0.6, 0.6, -0.6]))] },
  "?": { label: "not asked yet", layers: [stroked(colours.quiet, lines([-0.4, 0, 0.4, 0]))] },
  e: { label: "in another folder", layers: hollow(colours.link, square(0.35)) },

  // These are drawn over the states.
  border: { label: "on the border shown", layers: [filled(colours.border, square(1.1)), filled(colours.good, circle(0.6))] },
  healed: { label: "healed round", named: true, layers: [stroked(colours.healed, lines([-1.2, 0, 0.6, 0], [0.6, -0.8, 0.6, 0.8]))] },
  suspect: { label: "suspected, from evidence", named: true, layers: [stroked(colours.suspect, circle(1.15))] },
  disputed: { label: "disputed links", layers: [filled(colours.suspect, (pen) => pen.rect(-1.2, -0.25, 2.4, 0.5))] },
};

// Draws a state once, to be stamped many times.
export function sprite(state, pixels) {
  const canvas = Object.assign(document.createElement("canvas"), { width: pixels, height: pixels });
  const pen = canvas.getContext("2d");
  pen.translate(pixels / 2, pixels / 2);
  pen.scale(pixels / 2.7, pixels / 2.7);
  pen.lineWidth = 0.22;
  for (const { colour, shape, paint } of marks[state].layers) {
    pen.fillStyle = pen.strokeStyle = colour;
    pen.beginPath();
    shape(pen);
    pen[paint]();
  }
  return canvas;
}
