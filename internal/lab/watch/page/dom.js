// The few ways in which the page is written to. Strings only ever become text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const shown = new WeakMap();

// Rebuilds only the items that have changed, so that a selection or a click survives.
export function fill(parent, items, render) {
  const [before, keys] = [shown.get(parent) ?? [], items.map((item) => JSON.stringify(item))];
  shown.set(parent, keys);
  while (parent.children.length > items.length) parent.lastChild.remove();
  items.forEach((item, i) => {
    if (i >= before.length) parent.append(render(item));
    else if (keys[i] !== before[i]) parent.children[i].replaceWith(render(item));
  });
}
