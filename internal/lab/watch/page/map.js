// One drawing of the mesh. The lower canvas changes only when a state does, and
// the upper one takes the wave, so that an animation frame costs little.

import { colours, sprite } from "./marks.js";

const margin = 22; // CSS pixels, for the numbers of rows and columns
const mostLabels = 80;

export class MeshMap {
  #plan; #box; #pen; #overlay; #sprites;
  #scene = {};

  constructor(box, plan, picked) {
    [this.#plan, this.#box] = [plan, box];
    [this.#pen, this.#overlay] = [...box.children].map((canvas) => canvas.getContext("2d"));
    box.onclick = (event) => picked(this.#nearest(event));
    box.onmousemove = (event) => (box.title = plan.names[this.#nearest(event)] ?? "");
    this.#fit();
    new ResizeObserver(() => this.#fit()).observe(box);
  }

  // Takes any of states, links, selected and zone.
  show(changes) {
    if (Object.entries(changes).some(([key, value]) => this.#scene[key] !== value)) {
      Object.assign(this.#scene, changes);
      this.#draw();
    }
  }

  // Lights each node by its glow, from 0 to 1.
  light(glows) {
    const pen = this.#clear(this.#overlay);
    glows.forEach((glow, node) => {
      if (glow > 0) {
        pen.globalAlpha = glow;
        this.#stamp(pen, this.#sprites.halo, node);
      }
    });
  }

  #fit() {
    const side = this.#box.clientWidth * devicePixelRatio;
    const room = side - 2 * margin * devicePixelRatio;
    const axes = [0, 1].map((axis) => this.#plan.places.map((place) => place[axis]));
    const [low, high] = [Math.min, Math.max].map((extreme) => axes.map((values) => extreme(...values)));
    this.unit = Math.max(room, 1) / (Math.max(high[0] - low[0], high[1] - low[1]) + 1);
    this.at = this.#plan.places.map((place) => place.map((value, axis) => side / 2 + (value - (low[axis] + high[axis]) / 2) * this.unit));
    this.size = Math.ceil(Math.min(this.unit * (this.#plan.lattice ? 0.95 : 0.6), 34 * devicePixelRatio));
    this.#sprites = { halo: halo(2 * this.size) };
    for (const { canvas } of [this.#pen, this.#overlay]) canvas.width = canvas.height = side;
    this.#draw();
  }

  #nearest({ offsetX, offsetY }) {
    const distances = this.at.map(([x, y]) => Math.hypot(x - offsetX * devicePixelRatio, y - offsetY * devicePixelRatio));
    const least = Math.min(...distances);
    return least < this.unit * 0.75 ? distances.indexOf(least) : -1;
  }

  #clear(pen) {
    pen.clearRect(0, 0, pen.canvas.width, pen.canvas.height);
    return pen;
  }

  #stamp(pen, image, node) {
    const [x, y] = this.at[node];
    pen.drawImage(image, Math.round(x - image.width / 2), Math.round(y - image.height / 2));
  }

  #draw() {
    const { states = "", zone, selected = -1 } = this.#scene;
    const pen = this.#clear(this.#pen);
    pen.lineWidth = devicePixelRatio;
    if (zone) this.#drawZone(pen, zone);
    this.#drawLinks(pen, "u", colours.link, []);
    this.#drawLinks(pen, "?", colours.link, [1, 3]);
    this.#drawLinks(pen, "d", colours.liar, [3, 3]);
    [...states].forEach((state, node) => this.#stamp(pen, (this.#sprites[state] ??= sprite(state, this.size)), node));
    this.#drawLabels(pen);
    if (selected >= 0) {
      [pen.strokeStyle, pen.lineWidth] = [colours.ink, 2 * devicePixelRatio];
      pen.beginPath();
      pen.arc(...this.at[selected], this.size * 0.62, 0, 2 * Math.PI);
      pen.stroke();
    }
  }

  #drawZone(pen, zone) {
    const side = this.#plan.lattice ? this.unit : this.size * 1.4;
    const tiles = (nodes, width) => {
      pen.beginPath();
      for (const node of nodes) pen.roundRect(this.at[node][0] - width / 2, this.at[node][1] - width / 2, width, width, width === side ? 0 : width / 5);
    };
    [pen.fillStyle, pen.strokeStyle] = [`${colours.ink}26`, `${colours.ink}80`];
    tiles(zone.Core, side);
    pen.fill();
    tiles(zone.Border, side * 0.84);
    pen.stroke();
  }

  #drawLinks(pen, state, colour, dashes) {
    pen.strokeStyle = colour;
    pen.setLineDash(dashes.map((length) => length * devicePixelRatio));
    pen.beginPath();
    this.#plan.links.forEach(([p, q], link) => {
      if ((this.#scene.links?.[link] ?? "u") === state) this.#trace(pen, this.at[p], this.at[q]);
    });
    pen.stroke();
    pen.setLineDash([]);
  }

  // A link that wraps round a torus is a stub at each end.
  #trace(pen, [x, y], [toX, toY]) {
    const length = Math.hypot(toX - x, toY - y);
    const [outX, outY] = [x - toX, y - toY].map((delta) => (delta / length) * this.unit * 0.5);
    const wraps = this.#plan.lattice && length > 1.5 * this.unit;
    for (const [a, b, c, d] of wraps ? [[x, y, x + outX, y + outY], [toX, toY, toX - outX, toY - outY]] : [[x, y, toX, toY]]) {
      pen.moveTo(a, b);
      pen.lineTo(c, d);
    }
  }

  #drawLabels(pen) {
    const { names, places, lattice } = this.#plan;
    Object.assign(pen, { fillStyle: colours.quiet, font: `${10 * devicePixelRatio}px system-ui`, textAlign: "center", textBaseline: "middle" });
    const outside = this.unit / 2 + 10 * devicePixelRatio;
    const every = Math.ceil((18 * devicePixelRatio) / this.unit);
    this.at.forEach(([x, y], node) => {
      const [column, row] = places[node];
      if (lattice && row === 0 && column % every === 0) pen.fillText(column + 1, x, y - outside);
      if (lattice && column === 0 && row % every === 0) pen.fillText(row + 1, x - outside, y);
      if (!lattice && names.length <= mostLabels) pen.fillText(names[node], x, y + this.size * 0.4, this.unit * 1.5);
    });
  }
}

function halo(pixels) {
  const canvas = Object.assign(document.createElement("canvas"), { width: pixels, height: pixels });
  const [pen, middle] = [canvas.getContext("2d"), pixels / 2];
  pen.fillStyle = pen.createRadialGradient(middle, middle, 0, middle, middle, middle);
  for (const [stop, colour] of [[0.15, "#ffffff"], [0.3, `${colours.good}b0`], [1, `${colours.good}00`]]) pen.fillStyle.addColorStop(stop, colour);
  pen.fillRect(0, 0, pixels, pixels);
  return canvas;
}
