// The list under a map: how many nodes are in each state, and which.

import { element, fill } from "./dom.js";
import { marks, sprite } from "./marks.js";

// The states in always have a row even when no node is in them. Overlays gives
// the names for each mark that is no state.
export function showLegend(list, states, names, always, overlays = {}) {
  const rows = Object.keys(marks)
    .map((mark) => ({ mark, nodes: overlays[mark] ?? names.filter((_, node) => states[node] === mark) }))
    .filter(({ mark, nodes }) => nodes.length > 0 || always.includes(mark))
    .map(({ mark, nodes }) => ({ mark, count: nodes.length, named: marks[mark].named ? nodes.join(" ") : "" }));
  fill(list, rows, ({ mark, count, named }) =>
    element("li", {}, sprite(mark, 48), element("b", {}, count), ` ${marks[mark].label} `, element("small", {}, named)));
}
