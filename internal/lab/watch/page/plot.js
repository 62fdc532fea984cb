// One sensor's plot: a line for each node, over bands where there are gaps.

import { shape } from "./dom.js";

const [width, height] = [420, 150];
const [left, right, top, bottom] = [52, width - 8, 8, height - 22];

export function drawPlot({ name, unit, timed, lines }) {
  const points = lines.flatMap((line) => line?.runs?.flat() ?? []);
  if (points.length === 0) return "";
  const [first, last] = extent(points.map(([x]) => x));
  const [low, high] = extent(points.map(([, y]) => y));
  const x = (value) => scale(value, first, last, left + 4, right - 4);
  const y = (value) => scale(value, low, high, bottom - 4, top + 4);
  const label = (text, at, level, anchor) => shape("text", { x: at, y: level, "text-anchor": anchor }, text);
  const xTicks = timed ? timeTicks(first, last) : ticks(first, last, 1).map((seq) => [seq, `#${seq}`]);
  return shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${name || "values"} from ${low} to ${high} ${unit}` },
    ...ticks(low, high, 0).flatMap((value) => [
      shape("path", { class: "rule", d: `M${left} ${y(value)}H${right}` }), label(brief(value), left - 5, y(value) + 4, "end")]),
    ...xTicks.flatMap(([value, text]) => [
      shape("path", { class: "rule", d: `M${x(value)} ${top}V${bottom + 4}` }), label(text, Math.min(x(value), width - 3.4 * text.length), height - 5, "middle")]),
    ...lines.flatMap((line) => line?.gaps ?? []).map(({ from, to, lost }) =>
      shape("rect", { class: lost ? "gap lost" : "gap", x: x(from), y: top, width: Math.max(x(to) - x(from), 2), height: bottom - top },
        shape("title", {}, `${lost ? "values lost" : "silent"} from ${place(from, timed)} to ${place(to, timed)}`))),
    // A run of one point is drawn as a dot, by its round cap.
    ...lines.flatMap((line, i) => (line?.runs ?? []).map((run) =>
      shape("polyline", { class: `node${i}${run.length === 1 ? " dot" : ""}`, points: (run.length === 1 ? [run[0], run[0]] : run).map(([a, b]) => `${x(a)},${y(b)}`).join(" ") }))));
}

// Says what the plot spans.
export function span({ timed, lines }) {
  const xs = lines.flatMap((line) => line?.runs?.flat() ?? []).map(([x]) => x);
  if (xs.length === 0) return "";
  const [first, last] = extent(xs).map((x) => place(x, timed));
  if (timed && first === last) return `${first} UTC`;
  return timed ? `${first} to ${last.slice(0, 10) === first.slice(0, 10) ? last.slice(11) : last} UTC` : "by seq, as they have no time";
}

const extent = (numbers) => [Math.min(...numbers), Math.max(...numbers)];
const stamp = (millis) => (new Date(millis).toJSON() ?? "").replace("T", " ");
const place = (x, timed) => (timed ? stamp(x).slice(0, 19) : `#${x}`);

// Halving first keeps the span of the largest numbers finite.
function scale(value, low, high, from, to) {
  const half = high / 2 - low / 2;
  return +(from + (to - from) * (half === 0 ? 0.5 : (value / 2 - low / 2) / half)).toFixed(1);
}

// Returns a few round numbers within a range.
function ticks(low, high, leastStep) {
  const rough = high / 4 - low / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  return multiples(low, high, Math.max(power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10), leastStep));
}

function multiples(low, high, step) {
  const found = Array.from({ length: 6 }, (_, i) => (Math.ceil(low / step) + i) * step).filter((value) => value <= high);
  return found.length > 0 ? [...new Set(found)] : [low];
}

const [minute, hour, day] = [60e3, 3600e3, 86400e3];
const timeSteps = [100, 500, 1e3, 2e3, 5e3, 15e3, 30e3, minute, 2 * minute, 5 * minute, 15 * minute, 30 * minute,
  hour, 3 * hour, 6 * hour, 12 * hour, day, 2 * day, 7 * day, 14 * day, 30 * day, 91 * day, 365 * day];

function timeTicks(first, last) {
  const rough = (last - first) / 4;
  const step = timeSteps.find((length) => length >= rough) ?? rough;
  const [from, to] = step < 1e3 ? [11, 21] : step < minute ? [11, 19] : step < day ? [11, 16] : step < 30 * day ? [5, 10] : [0, 10];
  return multiples(first, last, step).map((at) => [at, step < day && at % day === 0 ? stamp(at).slice(5, 10) : stamp(at).slice(from, to)]);
}

function brief(number) {
  const text = String(Number(number.toPrecision(7)));
  return text.length > 7 ? number.toExponential(1) : text;
}
