// The line of a source's numeric values, by seq.

const [left, right, top, bottom] = [44, 316, 8, 100]; // as the rules in index.html

export function showChart(svg, readings) {
  const numeric = readings.filter((reading) => reading.number !== undefined);
  svg.toggleAttribute("hidden", numeric.length === 0);
  if (numeric.length === 0) return;
  const numbers = numeric.map((reading) => reading.number);
  const [low, high] = [Math.min(...numbers), Math.max(...numbers)];
  const [first, last] = [numeric[0].seq, numeric.at(-1).seq];
  const points = numeric.map(({ seq, number }) => [scale(seq, first, last, left, right), scale(number, low, high, bottom, top)]);
  const [x, y] = points.at(-1);
  const part = (selector) => svg.querySelector(selector);
  part("polyline").setAttribute("points", points.join(" "));
  part("polygon").setAttribute("points", [[points[0][0], bottom], ...points, [x, bottom]].join(" "));
  part("circle").setAttribute("transform", `translate(${x} ${y})`);
  const labels = { ".low": brief(low), ".high": brief(high), ".first": `#${first}`, ".last": `#${last}` };
  for (const [selector, text] of Object.entries(labels)) part(selector).textContent = text;
}

// Halving first keeps the span of the largest numbers finite.
function scale(value, low, high, from, to) {
  const span = high / 2 - low / 2;
  return from + (to - from) * (span === 0 ? 0.5 : (value / 2 - low / 2) / span);
}

function brief(number) {
  const text = String(Number(number.toPrecision(4)));
  return text.length > 6 ? number.toExponential(0) : text;
}
