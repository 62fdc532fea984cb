// Joins the page's parts. What is looked at lives in the address, as
// #source=1,1&node=5,5&compare=6,6, so that a view can be reloaded or passed on.

import { byId, element, fill } from "./dom.js";
import { showEvidence } from "./evidence.js";
import { clearInspector, showInspection, showZones } from "./inspector.js";
import { showLegend } from "./legend.js";
import { MeshMap } from "./map.js";
import { frames, getJSON, repeat } from "./net.js";
import { showSensors } from "./sensors.js";
import { WavePlayer } from "./wave.js";

const plan = await getJSON("plan");
const [observed, predicted] = ["observed", "predicted"].map((id) =>
  new MeshMap(document.querySelector(`#${id} .map`), plan, (node) => choose("node", plan.names[node] ?? "")));
const player = new WavePlayer(observed, byId("wave"));
const address = () => new URLSearchParams(location.hash.slice(1));
const chosen = (key) => plan.names.find((name) => name === address().get(key));
const onBoth = (changes) => [observed, predicted].forEach((map) => map.show(changes));
const numbers = new Map(plan.names.map((name, node) => [name, node]));
let following, inspecting, plotting, hearing;
// The legends draw on all of these, which come at different times.
const seen = { frame: undefined, evidence: {}, zone: undefined };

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
  plot();
  hearing?.abort();
  hearing = document.hidden ? undefined : hear();
}

function hear() {
  const task = new AbortController();
  repeat(task.signal, async () => {
    showEvidence((seen.evidence = await getJSON("evidence", {}, task.signal)));
    const { suspects = [], disputed = [] } = seen.evidence;
    observed.show({
      suspects: suspects.map(({ node, or }) => ({ node: numbers.get(node), alone: or.length === 0 })),
      disputed: disputed.map((ends) => ends.map((name) => numbers.get(name))),
    });
    showLegends();
  }, (problem) => showEvidence({ problem }));
  return task;
}

// Until a node is picked, the plots are those of the source, or of a node that keeps up with it.
function plot(page = 0) {
  plotting?.abort();
  const { signal } = (plotting = new AbortController());
  const compare = (byId("compare").value = chosen("compare") ?? "");
  if (document.hidden) return;
  let standIn;
  repeat(signal, async () => {
    const states = seen.frame?.observed ?? "";
    if (!"Scbi".includes(states[standIn])) standIn = [..."Scbi"].map((state) => states.indexOf(state)).find((node) => node >= 0);
    const node = chosen("node") ?? plan.names[standIn];
    if (!node) return;
    const answer = await getJSON("sensors", { node, compare, page, find: byId("find").value }, signal);
    showSensors(answer, [...new Set([node, compare])].filter(Boolean), plot);
  }, (problem) => (byId("sensors-notice").textContent = problem));
}

function follow(source) {
  const task = Object.assign(new AbortController(), { source });
  byId("source").value = source;
  player.offer(undefined);
  seen.frame = undefined;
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
  const publishers = (frame.publishers ?? []).map((node) => plan.names[node]);
  if (!chosen("source") && !frame.latest && publishers.length > 0) choose("source", publishers[0]);
  showNotice(frame.notice ?? "", false);
  byId("title").textContent = `${plan.title}, epoch ${frame.epoch}`;
  byId("newest-seq").textContent = headline(frame, source);
  byId("newest").classList.toggle("doubtful", !frame.trusted);
  byId("newest-value").textContent = byId("newest-value").title = frame.latest?.text ?? "";
  fill(byId("publishers"), publishers.filter((name) => name !== source), (name) =>
    element("button", { title: "This node publishes too: follow it", onclick: () => choose("source", name) }, name));
  observed.show({ states: frame.observed, links: frame.links, healed: frame.healed });
  predicted.show({ states: frame.predicted, healed: frame.healed });
  seen.frame = frame;
  showLegends();
  player.offer(frame.wave);
}

function headline({ latest, trusted, observed: states }, source) {
  if (trusted) return latest ? `${source} #${latest.seq}` : `no value from ${source} yet`;
  const why = { D: "is down", B: "is Byzantine", x: "is evicted" }[states[numbers.get(source)]] ?? "cannot be asked";
  if (!/[cbisF]/.test(states)) return `${source} ${why}`; // no node can say what it holds
  return `${source} ${why}; most nodes hold ${latest ? `#${latest.seq}` : "nothing of it"}`;
}

function showLegends() {
  const { frame, zone, evidence: { suspects = [], disputed = [] } } = seen;
  if (!frame) return;
  const healed = [...new Set((frame.healed ?? []).map(([, dead]) => dead))].sort((a, b) => a - b).map((node) => plan.names[node]);
  const overlays = { border: zone?.Border ?? [], healed };
  showLegend(document.querySelector("#observed .legend"), frame.observed, plan.names, ["c", "F", "s", "b"], { ...overlays, suspect: suspects.map(({ node }) => node), disputed });
  showLegend(document.querySelector("#predicted .legend"), frame.predicted, plan.names, ["k", "F", "s", "u"], overlays);
}

function showZone(zone) {
  seen.zone = zone;
  onBoth({ zone });
  showLegends();
}

function inspect(node, source) {
  const task = new AbortController();
  byId("node").value = node ?? "";
  onBoth({ selected: plan.names.indexOf(node) });
  showZone(undefined);
  clearInspector(node);
  let zones, before;
  if (node) {
    repeat(task.signal, async () => {
      showInspection(await getJSON("inspection", { node, source, before: before ?? 0 }, task.signal), source, (seq) => (before = seq));
      if (zones || !seen.frame) return;
      zones = await getJSON("zones", { node }, task.signal);
      showZones(zones, mostTelling(zones), showZone);
    }, (problem) => (byId("health").textContent = problem));
  }
  return task;
}

// The first zone that shuts in the most liars, and has none on its border.
function mostTelling(zones) {
  const liars = (nodes) => nodes.filter((node) => seen.frame?.predicted[node] === "B" || seen.evidence.suspects?.some((suspect) => suspect.node === plan.names[node])).length;
  const worth = (zone) => (liars(zone.Border) > 0 ? -1 : liars(zone.Core));
  return zones.reduce((best, zone) => (worth(zone) > worth(best) ? zone : best), zones[0]);
}

byId("source").append(...plan.names.map((name) => new Option(name)));
for (const key of ["node", "compare"]) byId(key).append(new Option("none", ""), ...plan.names.map((name) => new Option(name)));
byId("find").oninput = () => plot();
for (const key of ["source", "node", "compare"]) byId(key).onchange = (event) => choose(key, event.target.value);
byId("follow").onclick = () => choose("source", chosen("node"));
addEventListener("hashchange", look);
document.addEventListener("visibilitychange", look);
look();
