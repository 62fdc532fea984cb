// The panel about one node.

import { showChart } from "./chart.js";
import { byId, element, fill } from "./dom.js";

const item = (text) => element("li", {}, text);
const row = (cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
const hint = byId("health").textContent;

export function clearInspector(picked) {
  byId("details").hidden = true;
  byId("follow").hidden = !picked;
  byId("health").textContent = picked ? "Asking…" : hint;
}

export function showInspection({ status, recent = [], waiting = [], latest = [], sources, problem }, source) {
  byId("details").hidden = false;
  byId("health").textContent = health(status);
  fill(byId("problems"), [problem, ...(status.warnings ?? []), ...brokenLinks(status)].filter(Boolean), item);
  byId("recent-title").textContent = `${recent.length > 0 ? "Values" : "No values"} accepted from ${source}`;
  showChart(byId("chart"), recent);
  fill(byId("recent"), recent.map(({ seq, text }) => [`#${seq}`, text]).reverse(), row);
  fill(byId("waiting"), waiting.map(describeOffer), item);
  byId("latest-title").textContent = sources > latest.length ? `Latest from ${latest.length} of ${sources} sources` : "Latest from each source";
  fill(byId("latest"), latest.map(({ source, seq, text }) => [source, `#${seq}`, text]), row);
}

function health({ node, running, links_up: up, links, byzantine }) {
  if (!node) return "Not in this folder.";
  if (!running) return "Not running.";
  return `${up} of ${links} links up${byzantine ? `, Byzantine: ${byzantine}` : ""}`;
}

const brokenLinks = ({ neighbours = [] }) =>
  neighbours.filter(({ up }) => !up).map(({ node, problem }) => `The link to ${node} is down${problem ? `: ${problem}` : ""}`);

function describeOffer({ from, preview, missing = [] }) {
  const others = missing.length > 1 ? ` and ${missing.length - 1} more` : "";
  return `Holding back “${preview}” from ${from}${missing.length > 0 ? `: not authorised by ${missing[0]}${others}` : ""}`;
}

// Calls chosen with the zone under the pointer or the focus, at first with initial.
export function showZones(zones, initial, chosen) {
  const choose = (zone) => {
    buttons.forEach((button, i) => (button.ariaPressed = zones[i] === zone));
    chosen(zone);
  };
  const buttons = zones.map((zone) => element("button", { onmouseenter: () => choose(zone), onfocus: () => choose(zone) }, zone.Name));
  byId("zones-title").textContent = `On the border of ${zones.length} zones`;
  byId("zones").replaceChildren(...buttons);
  choose(initial);
}
