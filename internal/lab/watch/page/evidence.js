// The panel about who is suspected, and why.

import { byId, counted, element, fill } from "./dom.js";

export function showEvidence({ suspects = [], disputed = [], fooled = [], disowned = [], lagging = [], problem }) {
  byId("evidence-title").textContent = problem ?? (suspects.length + disputed.length > 0
    ? `${counted(suspects.length, "suspect")} and ${counted(disputed.length, "disputed link")}, from what the nodes saw on their links`
    : "No link is disputed, and nobody is suspected.");
  // The counts in findings rise all the time, and a list that is open must stay so.
  const open = new Set([...byId("suspects").querySelectorAll("details[open]")].map((details) => details.title));
  fill(byId("suspects"), suspects, ({ node, or, why, findings }) =>
    element("li", {}, element("details", { title: node, open: open.has(node) },
      element("summary", {}, element("b", {}, node), or.length > 0 ? ` or ${or.join(" or ")}` : "", `: ${why}`),
      element("ul", {}, ...findings.map((finding) => element("li", {}, finding))))));
  const others = [...fooled.map(({ nodes, sources }) => [`Probably only fooled, about ${sources.length > 4 ? `${sources.length} sources` : sources.join(" ")}`, nodes]),
    ["Sources that deny values held in their name", disowned], ["Lagging, which is no sign of lying", lagging]];
  fill(byId("bystanders"), others.filter(([, nodes]) => nodes.length > 0), ([what, nodes]) => element("li", {}, `${what}: ${nodes.join(" ")}`));
}
