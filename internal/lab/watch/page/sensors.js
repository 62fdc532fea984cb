// The panel with a plot for each sensor that a node holds.

import { byId, counted, element, fill } from "./dom.js";
import { drawPlot, span } from "./plot.js";

// Calls turn with the page that is asked for.
export function showSensors({ plots = [], page, pages, sensors, quiet, notices = [] }, nodes, turn) {
  byId("sensors-title").textContent = `${counted(sensors, "sensor")} at ${nodes.join(" and ")}${quiet > 0 ? `, ${quiet} quiet` : ""}`;
  byId("sensors-notice").textContent = notices.join(" ");
  byId("pages").hidden = pages < 2;
  byId("page").textContent = `${page + 1} of ${pages}`;
  Object.assign(byId("page-back"), { disabled: page === 0, onclick: () => turn(page - 1) });
  Object.assign(byId("page-on"), { disabled: page >= pages - 1, onclick: () => turn(page + 1) });
  // Ages are put in words first, so that a plot is redrawn only when they change.
  const worded = plots.map((plot) => ({ ...plot, lines: plot.lines.map((line) => line && { ...line, age: line.age === undefined ? "" : duration(line.age) }) }));
  fill(byId("plots"), worded.map((plot) => [plot, nodes]), ([plot]) => figure(plot, nodes));
}

function figure(plot, nodes) {
  const { source, name, label, unit, lines, verdict, differs } = plot;
  const line = lines.find(Boolean);
  const gaps = line.gaps ?? [];
  const lost = gaps.filter((gap) => gap.lost).length;
  const badge = (className, text) => element("span", { className: `badge ${className}` }, text);
  const lasts = lines.flatMap((held, i) => (held ? [element("bdi", { className: `node${i}`, title: `the last reading at ${nodes[i]}` }, `${held.last} ${unit}`)] : []));
  return element("figure", { className: line.quiet ? "is-quiet" : "" },
    element("figcaption", {}, element("b", {}, name || "plain values"), " ", element("small", {}, source), " ", element("span", { className: "lasts" }, ...lasts)),
    drawPlot(plot),
    element("p", {},
      line.quiet ? badge("warning", `quiet for ${line.age}`) : "",
      line.ahead ? badge("warning", "its clock is ahead") : "",
      gaps.length > lost ? badge("silence", counted(gaps.length - lost, "gap")) : "",
      lost > 0 ? badge("alarm", `values lost in ${counted(lost, "place")}`) : "",
      verdict ? badge(differs ? "alarm" : "agreed", verdict) : "",
      element("small", {}, [`${line.shown < line.readings ? `the last ${line.shown} of ` : ""}${counted(line.readings, "reading")}`, span(plot)].filter(Boolean).join(", "))),
    label ? element("p", {}, element("small", {}, label)) : "");
}

function duration(seconds) {
  const [length, unit] = [[86400, "day"], [3600, "hour"], [60, "minute"]].find(([least]) => seconds >= 2 * least) ?? [1, "second"];
  return counted(Math.floor(seconds / length), unit);
}
