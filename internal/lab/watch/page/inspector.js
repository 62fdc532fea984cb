// The panel about one node.

import { byId, counted, element, fill } from "./dom.js";

const item = (text) => element("li", {}, text);
const row = (cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
const hint = byId("health").textContent;

export function clearInspector(picked) {
  byId("details").hidden = true;
  byId("follow").hidden = !picked;
  byId("health").textContent = picked ? "Asking…" : hint;
}

// Calls turn with the seq below which values are wanted, or with none for the newest.
export function showInspection({ status, recent = [], waiting = [], latest = [], floor, next, problem }, source, turn) {
  byId("details").hidden = false;
  byId("health").textContent = health(status);
  fill(byId("problems"), [problem, ...(status.warnings ?? []), ...brokenLinks(status)].filter(Boolean), item);
  byId("recent-title").textContent = `${recent.length > 0 ? "Values" : "No values"} accepted from ${source}`;
  Object.assign(byId("older"), { hidden: !(recent[0]?.seq > floor), onclick: () => turn(recent[0].seq) });
  Object.assign(byId("newest-values"), { hidden: !(recent.at(-1)?.seq < next - 1), onclick: () => turn() });
  fill(byId("recent"), recent.map(({ seq, text }) => [`#${seq}`, text]).reverse(), row);
  fill(byId("waiting"), waiting.map(describeOffer), item);
  fill(byId("latest"), latest.map(({ source, seq, text }) => [source, `#${seq}`, text]), row);
}

function health({ node, running, links_up: up, links, byzantine, healed, widened, skipped }) {
  if (!node) return "Not in this folder.";
  if (!running) return "Not running.";
  return [`${up} of ${links} links up`, healed?.length > 0 && `healed round ${healed.join(" ")}`,
    widened > 0 && `${widened} of its borders widened`,
    skipped > 0 && `${counted(skipped, "value")} lost`, byzantine && `declares itself Byzantine: ${byzantine}`].filter(Boolean).join(", ");
}

const brokenLinks = ({ neighbours = [] }) =>
  neighbours.filter(({ up }) => !up).map(({ node, problem }) => `The link to ${node} is down${problem ? `: ${problem}` : ""}`);

function describeOffer({ from, preview, missing = [] }) {
  return `Holding back “${preview}” from ${from}${missing.length > 0 ? `: not authorised by ${missing.join("; ")}` : ""}`;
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
