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
    box.onmousemove = (event) => (box.title = plan.labels[this.#nearest(event)] ?? "");
    this.#fit();
    new ResizeObserver(() => this.#fit()).observe(box);
  }

  // Takes any of states, links, healed, disputed, suspects, selected and zone.
  show(changes) {
    if (Object.entries(changes).some(([key, value]) => JSON.stringify(this.#scene[key]) !== JSON.stringify(value))) {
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
    this.size = Math.ceil(Math.min(this.unit * (this.#plan.lattice ? 0.8 : this.#plan.placed ? 0.95 : 0.6), 38 * devicePixelRatio));
    this.#sprites = { halo: halo(Math.ceil(1.2 * this.size)) };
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
    const { states = "", zone, selected = -1, healed = [], disputed = [], suspects = [] } = this.#scene;
    const pen = this.#clear(this.#pen);
    pen.lineWidth = devicePixelRatio;
    this.#drawLinks(pen, "u", colours.link, []);
    this.#drawLinks(pen, "?", colours.link, [1, 3]);
    if (zone) this.#drawZone(pen, zone);
    this.#drawLinks(pen, "d", colours.liar, [3, 3]);
    this.#drawPairs(pen, disputed, colours.suspect, 0.16, (from, to) => this.#trace(pen, from, to));
    this.#drawPairs(pen, healed, colours.healed, 0.1, (from, to) => this.#traceBar(pen, from, to));
    [...states].forEach((state, node) => this.#stamp(pen, (this.#sprites[state] ??= sprite(state, this.size)), node));
    this.#drawLabels(pen);
    for (const { node, alone } of suspects) this.#ring(pen, node, 0.6, colours.suspect, alone ? [] : [5, 3]);
    if (selected >= 0) this.#ring(pen, selected, 0.48, colours.ink, []);
  }

  #ring(pen, node, radius, colour, dashes) {
    [pen.strokeStyle, pen.lineWidth] = [colour, Math.max(this.size * 0.07, 1.5 * devicePixelRatio)];
    pen.setLineDash(dashes.map((length) => length * devicePixelRatio));
    pen.beginPath();
    pen.arc(...this.at[node], this.size * radius, 0, 2 * Math.PI);
    pen.stroke();
    pen.setLineDash([]);
  }

  #drawPairs(pen, pairs, colour, width, trace) {
    [pen.strokeStyle, pen.lineWidth] = [colour, Math.max(this.size * width, 2 * devicePixelRatio)];
    pen.beginPath();
    for (const [p, q] of pairs) trace(this.at[p], this.at[q]);
    pen.stroke();
  }

  // A link that a node has healed round ends in a bar.
  #traceBar(pen, [x, y], [toX, toY]) {
    const length = Math.hypot(toX - x, toY - y);
    const wraps = this.#wraps(length);
    const [dx, dy] = [toX - x, toY - y].map((delta) => (wraps ? -delta : delta) / length);
    const [reach, half] = [wraps ? this.unit / 2 : Math.min(length / 2, 1.2 * this.size), this.size * 0.3];
    const [endX, endY] = [x + dx * reach, y + dy * reach];
    pen.moveTo(x, y);
    pen.lineTo(endX, endY);
    pen.moveTo(endX - dy * half, endY + dx * half);
    pen.lineTo(endX + dy * half, endY - dx * half);
  }

  #wraps(length) {
    return this.#plan.lattice && length > 1.5 * this.unit;
  }

  // The border is a band through its nodes, along the links between them.
  #drawZone(pen, zone) {
    const side = this.#plan.lattice ? this.unit : this.size * 1.3;
    pen.fillStyle = `${colours.ink}1c`;
    for (const node of zone.Core) pen.fillRect(this.at[node][0] - side / 2, this.at[node][1] - side / 2, side, side);
    const border = new Set(zone.Border);
    pen.lineCap = "round";
    this.#drawPairs(pen, this.#plan.links.filter((link) => link.every((end) => border.has(end))), colours.border, 0.72, (from, to) => this.#trace(pen, from, to, 0.2));
    [pen.lineCap, pen.lineWidth] = ["butt", devicePixelRatio];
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
  #trace(pen, [x, y], [toX, toY], stub = 0.5) {
    const length = Math.hypot(toX - x, toY - y);
    const [outX, outY] = [x - toX, y - toY].map((delta) => (delta / length) * this.unit * stub);
    const wraps = this.#wraps(length);
    for (const [a, b, c, d] of wraps ? [[x, y, x + outX, y + outY], [toX, toY, toX - outX, toY - outY]] : [[x, y, toX, toY]]) {
      pen.moveTo(a, b);
      pen.lineTo(c, d);
    }
  }

  #drawLabels(pen) {
    const { labels, places, lattice } = this.#plan;
    Object.assign(pen, { fillStyle: colours.quiet, font: `${11 * devicePixelRatio}px system-ui`, textAlign: "center", textBaseline: "middle" });
    const outside = this.unit / 2 + 10 * devicePixelRatio;
    const every = Math.ceil((18 * devicePixelRatio) / this.unit);
    this.at.forEach(([x, y], node) => {
      const [column, row] = places[node];
      if (lattice && row === 0 && column % every === 0) pen.fillText(column + 1, x, y - outside);
      if (lattice && column === 0 && row % every === 0) pen.fillText(row + 1, x - outside, y);
      if (!lattice && labels.length <= mostLabels) pen.fillText(labels[node], x, y + this.size * 0.4 + 5 * devicePixelRatio, Math.max(this.unit * 1.5, 80 * devicePixelRatio));
    });
  }
}

function halo(pixels) {
  const canvas = Object.assign(document.createElement("canvas"), { width: pixels, height: pixels });
  const [pen, middle] = [canvas.getContext("2d"), pixels / 2];
  pen.fillStyle = pen.createRadialGradient(middle, middle, 0, middle, middle, middle);
  for (const [stop, colour] of [[0.2, "#d8fff1"], [0.45, `${colours.good}90`], [1, `${colours.good}00`]]) pen.fillStyle.addColorStop(stop, colour);
  pen.fillRect(0, 0, pixels, pixels);
  return canvas;
}
