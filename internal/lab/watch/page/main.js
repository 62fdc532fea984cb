// Joins the page's parts. What is looked at lives in the address, as
// #source=1,1&node=5,5, so that a view can be reloaded or passed on.

import { byId, element, fill } from "./dom.js";
import { clearInspector, showInspection, showZones } from "./inspector.js";
import { showLegend } from "./legend.js";
import { MeshMap } from "./map.js";
import { frames, getJSON, repeat } from "./net.js";
import { WavePlayer } from "./wave.js";

const mostPublishers = 5;

const plan = await getJSON("plan");
const [observed, predicted] = ["observed", "predicted"].map((id) =>
  new MeshMap(document.querySelector(`#${id} .map`), plan, (node) => choose("node", plan.names[node] ?? "")));
const player = new WavePlayer(observed, byId("wave"));
const address = () => new URLSearchParams(location.hash.slice(1));
const chosen = (key) => plan.names.find((name) => name === address().get(key));
const onBoth = (changes) => [observed, predicted].forEach((map) => map.show(changes));
let following, inspecting;

function choose(key, name) {
  const next = address();
  next.set(key, name);
  location.replace(`#${next.toString().replaceAll("%2C", ",")}`);
}

// A hidden tab lets go, so that it costs the mesh nothing.
function look() {
  const source = chosen("source") ?? plan.names[plan.first];
  if (document.hidden || following?.source !== source) {
    following?.abort();
    following = document.hidden ? undefined : follow(source);
  }
  inspecting?.abort();
  inspecting = document.hidden ? undefined : inspect(chosen("node"), source);
}

function follow(source) {
  const task = Object.assign(new AbortController(), { source });
  byId("source").value = source;
  player.offer(undefined);
  document.body.classList.add("stale");
  repeat(task.signal, async () => {
    for await (const frame of frames(source, task.signal)) showFrame(frame, source);
  }, (problem) => showNotice(problem, true));
  return task;
}

function showNotice(text, stale) {
  Object.assign(byId("notice"), { textContent: text, hidden: !text });
  document.body.classList.toggle("stale", stale);
}

function showFrame(frame, source) {
  const publishers = (frame.publishers ?? []).slice(0, mostPublishers).map((node) => plan.names[node]);
  if (!chosen("source") && !frame.latest && publishers.length > 0) choose("source", publishers[0]);
  showNotice(frame.notice ?? "", false);
  byId("title").textContent = `${plan.title}, epoch ${frame.epoch}`;
  byId("newest-seq").textContent = frame.latest ? `${source} #${frame.latest.seq}` : `no value from ${source} yet`;
  byId("newest-value").textContent = frame.latest?.text ?? "";
  fill(byId("publishers"), publishers.filter((name) => name !== source), (name) =>
    element("button", { title: "This node publishes too: follow it", onclick: () => choose("source", name) }, name));
  observed.show({ states: frame.observed, links: frame.links });
  predicted.show({ states: frame.predicted });
  showLegend(document.querySelector("#observed .legend"), frame.observed, plan.names, "cBFsb");
  showLegend(document.querySelector("#predicted .legend"), frame.predicted, plan.names, "kBFsu");
  player.offer(frame.wave);
  following.states = frame.predicted;
}

function inspect(node, source) {
  const task = new AbortController();
  byId("node").value = node ?? "";
  onBoth({ selected: plan.names.indexOf(node), zone: undefined });
  clearInspector(node);
  let zones;
  if (node) {
    repeat(task.signal, async () => {
      showInspection(await getJSON("inspection", { node, source }, task.signal), source);
      if (zones) return;
      zones = await getJSON("zones", { node }, task.signal);
      showZones(zones, mostTelling(zones), (zone) => onBoth({ zone }));
    }, (problem) => (byId("health").textContent = problem));
  }
  return task;
}

// The first zone that shuts in the most liars, and has none on its border.
function mostTelling(zones) {
  const liars = (nodes) => nodes.filter((node) => following?.states?.[node] === "B").length;
  const worth = (zone) => (liars(zone.Border) > 0 ? -1 : liars(zone.Core));
  return zones.reduce((best, zone) => (worth(zone) > worth(best) ? zone : best), zones[0]);
}

byId("source").append(...plan.names.map((name) => new Option(name)));
byId("node").append(new Option("none", ""), ...plan.names.map((name) => new Option(name)));
for (const key of ["source", "node"]) byId(key).onchange = (event) => choose(key, event.target.value);
byId("follow").onclick = () => choose("source", chosen("node"));
addEventListener("hashchange", look);
document.addEventListener("visibilitychange", look);
look();
