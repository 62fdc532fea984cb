// The few ways in which the page is written to. Strings only ever become text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const shown = new WeakMap();

// Rebuilds a list only if it has changed, so that a selection or a click survives.
export function fill(parent, items, render) {
  const key = JSON.stringify(items);
  if (shown.get(parent) !== key) {
    shown.set(parent, key);
    parent.replaceChildren(...items.map(render));
  }
}
