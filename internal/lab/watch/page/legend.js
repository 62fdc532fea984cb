// The list under a map: how many nodes are in each state, and which.

import { element, fill } from "./dom.js";
import { marks, sprite } from "./marks.js";

const mostNames = 12;

// The states in always have a row even when no node is in them.
export function showLegend(list, states, names, always) {
  const rows = Object.keys(marks)
    .map((state) => ({ state, nodes: names.filter((_, node) => states[node] === state) }))
    .filter(({ state, nodes }) => nodes.length > 0 || always.includes(state))
    .map(({ state, nodes }) => ({ state, count: nodes.length, named: marks[state].named ? abridge(nodes) : "" }));
  fill(list, rows, row);
}

const abridge = (names) => names.slice(0, mostNames).join(" ") + (names.length > mostNames ? " …" : "");

function row({ state, count, named }) {
  return element("li", {}, sprite(state, 40), element("b", {}, count), ` ${marks[state].label} `, element("small", { title: named }, named));
}
