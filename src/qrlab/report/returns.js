// J by the transfer product, as in qrlab/evaluate/transfer.py, and its best value on a grid.
// Nothing here touches the page.
"use strict";

const OPERATIONS = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b };
// A typed 0.1 is a little over a tenth, so ten times that may pass 1 by this much.
const ROUNDING = 2 ** -50;

// A probability's formula, whose operands come before their operator, where its control is x.
function formulaValue(formula, values, x) {
  const stack = [];
  for (const step of formula) {
    if (typeof step === "number") stack.push(step);
    else if (step === "control") stack.push(x);
    else if (typeof step === "object") stack.push(values[step.slider]);
    else stack.push(OPERATIONS[step](...stack.splice(-2)));
  }
  return stack[0];
}

// Each drive's y₀, y₁, 1 − y₀ and 1 − y₁ at the sliders' `values`, as in qrlab/model/wiring.py.
// One that could leave [0, 1] gets null.
function endsAt(model, values) {
  const hasMoved = ({ slider }) => slider !== undefined && values[slider] !== model.sliders[slider].value;
  return model.drives.map(({ ends, formula }) => {
    if (!formula?.some(hasMoved)) return ends;
    const found = [0, 1].map((x) => formulaValue(formula, values, x));
    if (!found.every((y) => y >= -ROUNDING && y <= 1 + ROUNDING)) return null;
    const [y0, y1] = found.map((y) => Math.min(1, Math.max(0, y)));
    return [y0, y1, 1 - y0, 1 - y1];
  });
}

// In `model.unit`. A change is added to the scaled energy, which has no offset to lose digits to.
function energiesAt(model, values) {
  const energies = Float64Array.from(model.scaled);
  model.sliders.forEach(({ value, slopes }, index) => {
    for (const [level, slope] of slopes) energies[level] += (slope * (values[index] - value)) / model.unit;
  });
  return energies;
}

// One step as a pair of flat d×d arrays: the probabilities P, and W = P∘R with the rewards R.
function fillStep([P, W], { rotations, drives }, ends, energies, policy) {
  const d = energies.length;
  P.fill(0);
  for (let i = 0; i < d; i++) {
    let staying = 1;
    for (const [target, drive] of rotations[i]) {
      // A fixed rotation has no control.
      const x = policy[drives[drive].control] ?? 0, [y0, y1, rest0, rest1] = ends[drive];
      P[i * d + target] = staying * ((1 - x) * y0 + x * y1);
      staying *= (1 - x) * rest0 + x * rest1;
    }
    P[i * d + i] = staying;
    for (let j = 0; j < d; j++) {
      let reward = 0;
      for (let k = 0; k < d; k++) reward += P[i * d + k] * (energies[j] - energies[k]);
      W[i * d + j] = P[i * d + j] * reward;
    }
  }
}

// (P₁, W₁)(P₂, W₂) = (P₁P₂, P₁W₂ + W₁P₂). Rows of P sum to 1 and rows of W to 0; restoring both
// stops rounding errors from doubling at each squaring.
function multiply([P, W], [P1, W1], [P2, W2], d) {
  for (let row = 0; row < P.length; row += d) {
    let total = 0, drift = 0;
    for (let j = 0; j < d; j++) {
      let p = 0, w = 0;
      for (let k = 0; k < d; k++) {
        p += P1[row + k] * P2[k * d + j];
        w += P1[row + k] * W2[k * d + j] + W1[row + k] * P2[k * d + j];
      }
      total += P[row + j] = p;
      drift += W[row + j] = w;
    }
    for (let j = 0; j < d; j++) {
      P[row + j] /= total;
      W[row + j] -= P[row + j] * drift;
    }
  }
}

// The function policy → J. `values` has one for each of `model.sliders`.
function returnFunction(model, values, horizon) {
  const d = model.rotations.length, starts = model.start.length;
  const energies = energiesAt(model, values), ends = endsAt(model, values);
  const pair = (rows) => [new Float64Array(rows * d), new Float64Array(rows * d)];
  let step = pair(d), squared = pair(d), rows = pair(starts), advanced = pair(starts);
  return (policy) => {
    fillStep(step, model, ends, energies, policy);
    rows.forEach((part) => part.fill(0));
    model.start.forEach((level, row) => (rows[0][row * d + level] = 1));
    // Horizons pass 32 bits, so they are halved by division.
    for (let left = horizon; left > 0; left = Math.floor(left / 2)) {
      if (left % 2) {
        multiply(advanced, rows, step, d);
        [rows, advanced] = [advanced, rows];
      }
      if (left > 1) {
        multiply(squared, step, step, d);
        [step, squared] = [squared, step];
      }
    }
    let value = 0;
    for (let row = 0; row < starts; row++) for (const end of model.end) value += rows[1][row * d + end];
    return value * model.unit;
  };
}

// A control's place on an axis, from 0 to 1: even in ln((x + 1/N)/(1 − x + 1/N)). Peaks of width
// 1/N at either end are then as wide as those in the middle.
function placeOf(control, horizon) {
  const odds = Math.log1p(horizon * control) - Math.log1p(horizon * (1 - control));
  return 0.5 + odds / (2 * Math.log1p(horizon));
}

function controlAt(place, horizon) {
  if (place > 0.5) return 1 - controlAt(1 - place, horizon);
  const rise = Math.expm1(2 * place * Math.log1p(horizon));
  return ((horizon + 1) / horizon) * (rise / (horizon + 2 + rise));
}

// The highest grid points that no neighbour passes.
function highestPeaks(values, columns, count) {
  const rows = values.length / columns, peaks = [];
  values.forEach((value, index) => {
    const i = index % columns, j = Math.floor(index / columns);
    for (let b = Math.max(0, j - 1); b <= Math.min(rows - 1, j + 1); b++)
      for (let a = Math.max(0, i - 1); a <= Math.min(columns - 1, i + 1); a++)
        if (values[b * columns + a] > value) return;
    peaks.push({ value, places: [i / (columns - 1), j / Math.max(1, rows - 1)] });
  });
  return peaks.sort((a, b) => b.value - a.value).slice(0, count);
}

// Ever finer grids of 5 points a side, each around the best point of the last.
function* refined(valueAt, peak, spacing, flat) {
  const offsets = [-2, -1, 0, 1, 2], within = (place) => Math.min(1, Math.max(0, place));
  for (let round = 0; round < 8; round++) {
    const [u, v] = peak.places;
    spacing /= 2;
    for (const across of offsets)
      for (const up of flat ? [0] : offsets) {
        const places = [within(u + across * spacing), within(v + up * spacing)];
        const value = valueAt(places);
        if (value > peak.value) peak = { value, places };
        yield;
      }
  }
  return peak;
}

// J over the one or two `varied` controls, and its best point. It yields after every value, so
// that its caller can pause.
function* landscape(J, held, varied, horizon, columns) {
  const policy = [...held], flat = varied.length === 1;
  const policyAt = (places) => {
    varied.forEach((control, axis) => (policy[control] = controlAt(places[axis], horizon)));
    return policy;
  };
  const valueAt = (places) => J(policyAt(places));
  const values = new Float64Array(flat ? columns : columns * columns), last = columns - 1;
  for (let index = 0; index < values.length; index++) {
    values[index] = valueAt([(index % columns) / last, Math.floor(index / columns) / last]);
    yield;
  }
  let best = null;
  for (const peak of highestPeaks(values, columns, Math.min(6, Math.ceil(columns / 12)))) {
    const found = yield* refined(valueAt, peak, 1 / last, flat);
    if (!best || found.value > best.value) best = found;
  }
  return { values, columns, flat, best: { ...best, policy: [...policyAt(best.places)] } };
}

// Of the optima in the tables, the one that does best here. Each is also tried with its controls'
// distances from 0 or 1 scaled as 1/N, which is about how an optimum moves.
function* bestKnown(J, known, horizon) {
  let best = { value: -Infinity };
  for (const [itsHorizon, found] of known) {
    const scaled = (distance) => Math.min(0.5, (distance * itsHorizon) / horizon);
    for (const policy of [found, found.map((x) => (x < 0.5 ? scaled(x) : 1 - scaled(1 - x)))]) {
      const value = J(policy);
      if (!(value <= best.value)) best = { value, policy };
      yield;
    }
  }
  return [...best.policy];
}
