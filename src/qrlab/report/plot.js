// Draws a landscape from returns.js on a canvas.
"use strict";

const PLOT = { width: 480, height: 410, left: 74, top: 14, side: 330 };
// The colours of the figures: warm above zero and blue below, each darker away from it.
const WARM = [[255, 255, 204], [254, 217, 118], [253, 141, 60], [227, 26, 28], [128, 0, 38]];
const COLD = [[227, 238, 249], [158, 202, 225], [66, 146, 198], [8, 48, 107]];

function raised(exponent) {
  return [...String(exponent)].map((c) => (c === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c])).join("");
}

function numberText(value, digits) {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e5))
    return String(Number(value.toPrecision(digits))).replace("-", "−");
  const [factor, exponent] = value.toExponential(digits - 1).split("e").map(Number);
  return `${factor === 1 ? "" : `${factor}×`.replace("-", "−")}10${raised(exponent)}`;
}

function controlText(control, digits) {
  const nearOne = control > 0.9985 && control < 1;
  return nearOne ? `1 − ${numberText(1 - control, digits)}` : numberText(control, digits);
}

function colour(fraction) {
  const scale = fraction < 0 ? COLD : WARM;
  const depth = Math.min(1, Math.abs(fraction)) ** (fraction < 0 ? 1 : 3) * (scale.length - 1);
  const below = Math.min(Math.floor(depth), scale.length - 2);
  return scale[below].map((part, i) => part + (depth - below) * (scale[below + 1][i] - part));
}

// Round controls, as many as keep clear of each other.
function controlTicks(horizon) {
  const ticks = [0, 0.5];
  for (const tick of [0.2, ...Array.from({ length: 12 }, (_, k) => 10 ** -(k + 1))]) {
    const clear = (other) => Math.abs(placeOf(tick, horizon) - placeOf(other, horizon)) > 0.17;
    if (ticks.every(clear)) ticks.push(tick);
  }
  return [...ticks, ...ticks.filter((tick) => tick < 0.5).map((tick) => 1 - tick)];
}

function write(pen, text, x, y, align, room) {
  pen.textAlign = align;
  pen.fillText(text, x, y, room);
}

function paintMap(pen, { values, columns }, low, high) {
  const { left, top, side } = PLOT;
  const shade = (value) => colour(value < 0 ? -value / low : value / (high || 1));
  const image = new ImageData(columns, columns);
  values.forEach((value, index) => {
    const row = columns - 1 - Math.floor(index / columns);
    image.data.set([...shade(value), 255], 4 * (row * columns + (index % columns)));
  });
  const cells = Object.assign(document.createElement("canvas"), { width: columns, height: columns });
  cells.getContext("2d").putImageData(image, 0, 0);
  // The outermost grid points lie on the frame, so half of their pixels are cut.
  pen.drawImage(cells, 0.5, 0.5, columns - 1, columns - 1, left, top, side, side);
  for (let y = 0; y < side; y++) {
    pen.fillStyle = `rgb(${shade(high + ((low - high) * y) / side)})`;
    pen.fillRect(left + side + 12, top + y, 10, 1.5);
  }
}

function paintCurve(pen, { values, columns }, heightOf) {
  pen.beginPath();
  values.forEach((value, i) => pen.lineTo(PLOT.left + (PLOT.side * i) / (columns - 1), heightOf(value)));
  Object.assign(pen, { strokeStyle: "#0072b2", lineWidth: 2 });
  pen.stroke();
}

function paintStar(pen, x, y) {
  pen.beginPath();
  for (let corner = 0; corner < 10; corner++) {
    const radius = corner % 2 ? 4.2 : 10, angle = (corner * Math.PI) / 5;
    pen.lineTo(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
  }
  pen.closePath();
  pen.fillStyle = "white";
  pen.fill();
  pen.stroke();
}

function paint(canvas, found, names, horizon) {
  const { width, height, left, top, side } = PLOT, { values, flat, best } = found;
  const pen = canvas.getContext("2d");
  Object.assign(canvas, { width: 2 * width, height: 2 * height });
  pen.scale(2, 2);
  // A browser may darken the page, but never what is drawn here.
  pen.fillStyle = "white";
  pen.fillRect(0, 0, width, height);
  const low = values.reduce((a, b) => Math.min(a, b), 0), high = Math.max(best.value, 0);
  const heightOf = (value) => top + side * (1 - (value - low) / (high - low || 1));
  if (flat) paintCurve(pen, found, heightOf);
  else paintMap(pen, found, low, high);

  Object.assign(pen, { fillStyle: "#1c1c1c", strokeStyle: "#1c1c1c", lineWidth: 1 });
  Object.assign(pen, { font: "15px serif", textBaseline: "middle" });
  pen.strokeRect(left, top, side, side);
  for (const tick of controlTicks(horizon)) {
    const along = side * placeOf(tick, horizon), text = controlText(tick, 3).replaceAll(" ", "");
    pen.fillRect(left + along - 0.5, top + side, 1, 5);
    write(pen, text, left + along, top + side + 17, "center");
    if (flat) continue;
    pen.fillRect(left - 5, top + side - along - 0.5, 5, 1);
    write(pen, text, left - 8, top + side - along, "right");
  }
  const zeroIsClear = Math.min(heightOf(0) - heightOf(high), heightOf(low) - heightOf(0)) > 16;
  for (const value of new Set([low, high, zeroIsClear ? 0 : low])) {
    const [x, align] = flat ? [left - 8, "right"] : [left + side + 26, "left"];
    write(pen, numberText(value, 2), x, heightOf(value), align, 50);
  }
  pen.font = "italic 18px serif";
  write(pen, names[0], left + side / 2, top + side + 44, "center", side);
  if (!flat) write(pen, "J", left + side + 17, top + side + 20, "center");
  const [across, up] = best.places;
  paintStar(pen, left + side * across, flat ? heightOf(best.value) : top + side * (1 - up));
  pen.fillStyle = "#1c1c1c";
  pen.rotate(-Math.PI / 2);
  write(pen, flat ? "J" : names[1], -top - side / 2, 11, "center", side);
}
