// The explorer's controls. Names reach the page only as text nodes.
"use strict";

const DATA = JSON.parse(document.getElementById("explorer-data").textContent);
const LONGEST_HORIZON = 1e12;
// The horizon's slider takes every N to 40, and then 1, 2, 5 times the powers of ten.
const HORIZONS = [
  ...Array.from({ length: 40 }, (_, i) => i + 1),
  ...Array.from({ length: 12 }, (_, k) => [1, 2, 5].map((m) => m * 10 ** (k + 1)))
    .flat()
    .filter((n) => n > 40 && n <= LONGEST_HORIZON),
];
const PAUSE_AFTER_MS = 25;

const part = (name) => document.getElementById(`explorer-${name}`);
let state, timer;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A slider and a box for one number. The slider runs over whole steps, which `toStep` and
// `fromStep` convert.
function numberRow({ label, value, steps, toStep, fromStep, allows, rule, set }) {
  const slider = element("input", { type: "range", max: steps, ariaLabel: `${label}, slider` });
  const typed = (now) => (Math.abs(now) >= 1e6 ? now.toExponential().replace("+", "") : now);
  const box = element("input", { type: "number", step: "any", value: typed(value), ariaLabel: label });
  const warning = element("span", { className: "warning", hidden: true }, rule);
  const place = (now) => Object.assign(slider, { value: toStep(now), ariaValueText: String(now) });
  const offer = (now) => {
    const fine = Number.isFinite(now) && allows(now);
    [warning.hidden, box.ariaInvalid] = [fine, String(!fine)];
    if (!fine) return;
    place(now);
    set(now);
    redraw();
  };
  place(value);
  slider.oninput = () => {
    box.value = typed(fromStep(slider.valueAsNumber));
    offer(box.valueAsNumber);
  };
  box.oninput = () => offer(box.valueAsNumber);
  return element("div", { className: "row" }, element("span", {}, label), slider, box, warning);
}

function horizonRow() {
  return numberRow({
    label: "N",
    value: state.horizon,
    steps: HORIZONS.length - 1,
    toStep: (n) => HORIZONS.findIndex((other) => other >= n),
    fromStep: (step) => HORIZONS[step],
    allows: (n) => Number.isInteger(n) && n >= 1 && n <= LONGEST_HORIZON,
    rule: "N is a whole number from 1 to 10¹².",
    set: (n) => {
      state.horizon = n;
      showHeldControls();
    },
  });
}

// An energy runs from one spread below the lowest level to two above the highest. A parameter of
// a formula moves its fastest level by two spreads either way, and one of a probability spans [0, 1].
function usualRange({ value, slopes, isEnergy, setsProbability }) {
  const { lowest } = state.model, spread = state.model.spread || 1;
  if (isEnergy) return { low: lowest - spread, size: spread / 100, steps: 400 };
  if (setsProbability) {
    const low = Math.min(0, 2 * value), high = Math.max(1, 2 * value);
    return { low, size: (high - low) / 200, steps: 200 };
  }
  const reach = (2 * spread) / (Math.max(...slopes.map(([, slope]) => Math.abs(slope))) || 1);
  const size = Number((reach / 200).toPrecision(1));
  return { low: value - 200 * size, size, steps: 400 };
}

function sliderRow(index, range) {
  const { model } = state, slider = model.sliders[index];
  const { low, size, steps } = range ?? usualRange(slider);
  return numberRow({
    label: slider.label,
    value: state.values[index],
    steps,
    toStep: (value) => Math.round((value - low) / size),
    fromStep: (step) => Number((Math.round(low / size + step) * size).toPrecision(15)),
    allows: (value) => {
      const values = state.values.map((old, i) => (i === index ? value : old));
      const isModerate = energiesAt(model, values).every((energy) => Math.abs(energy) < 1e100);
      return isModerate && !endsAt(model, values).includes(null);
    },
    rule: slider.setsProbability
      ? "Every probability must stay between 0 and 1. The plot keeps the last value that did."
      : "An energy is a number of moderate size.",
    set: (value) => (state.values[index] = value),
  });
}

function controlRow(index) {
  return numberRow({
    label: state.model.controls[index],
    value: state.policy[index],
    steps: 200,
    toStep: (control) => Math.round(200 * placeOf(control, state.horizon)),
    fromStep: (step) => {
      const control = controlAt(step / 200, state.horizon), near = Math.round(control);
      return Number((near + Number((control - near).toPrecision(3))).toFixed(17 - 2 * near));
    },
    allows: (control) => control >= 0 && control <= 1,
    rule: "A control lies between 0 and 1.",
    set: (control) => (state.policy[index] = control),
  });
}

function showHeldControls() {
  const held = [...state.policy.keys()].filter((index) => !state.varied.includes(index));
  part("held").hidden = part("axes").hidden = !held.length;
  // There can be thousands, so they exist only while they are unfolded.
  part("held-rows").replaceChildren(...(part("held").open ? held.map(controlRow) : []));
}

function showAxes() {
  ["across", "up"].forEach((name, axis) => {
    part(name).replaceChildren(...state.model.controls.map((label, i) => new Option(label, i)));
    part(name).value = state.varied[axis];
    part(name).onchange = () => {
      const chosen = Number(part(name).value);
      if (state.varied.includes(chosen)) state.varied.reverse();
      state.varied[axis] = chosen;
      part(axis ? "across" : "up").value = state.varied[1 - axis];
      showHeldControls();
      redraw();
    };
  });
}

// `preset` may give a horizon, the first sliders' values, and a range for the very first.
function choose(index, preset = {}) {
  const model = DATA.models[index];
  state = {
    model,
    horizon: preset.horizon ?? model.horizon,
    values: model.sliders.map(({ value }, i) => preset.values?.[i] ?? value),
    policy: [...model.policy],
    varied: [0, 1].slice(0, model.controls.length),
  };
  const rows = model.sliders.map((_, i) => sliderRow(i, i ? null : preset.range));
  part("model").value = index;
  part("horizon").replaceChildren(horizonRow());
  part("energy-rows").replaceChildren(...rows);
  part("energies").open = rows.length <= 6;
  part("held").open = model.controls.length <= 6;
  showAxes();
  showHeldControls();
  redraw();
}

function show(found) {
  const { model, varied, horizon } = state, { value, policy } = found.best;
  const names = varied.map((index) => model.controls[index]);
  const where = varied.map((index, axis) => `${names[axis]} = ${controlText(policy[index], 4)}`);
  paint(part("plot"), found, names, horizon);
  part("best").textContent = `J = ${numberText(value, 6)} at ${where.join(", ")}`;
  Object.assign(part("best").dataset, { value, policy: JSON.stringify(policy) });
}

// Coarse grids come first, and the work pauses often, so that a large model never blocks the page.
function* stages() {
  const { model, values, policy, varied, horizon } = state;
  const J = returnFunction(model, values, horizon);
  const cost = model.rotations.length ** 3 * Math.log2(2 * horizon);
  const sides = varied.length === 1 ? [65, 513] : cost > 1e4 ? [13, 33, 81] : [49, 129];
  for (const columns of sides) show(yield* landscape(J, policy, varied, horizon, columns));
}

function redraw() {
  const work = stages();
  const resume = () => {
    const until = performance.now() + PAUSE_AFTER_MS;
    while (performance.now() < until) {
      if (work.next().done) return void (part("result").ariaBusy = "false");
    }
    timer = setTimeout(resume);
  };
  clearTimeout(timer);
  part("result").ariaBusy = "true";
  timer = setTimeout(resume);
}

// Starts a few steps below the jump, on a slider that spans only its neighbourhood.
function goToJump() {
  const { model, horizon, values: [eps, ...others] } = DATA.jump;
  const start = Number((eps - 0.01).toFixed(2));
  const range = { low: start - 0.14, size: 0.001, steps: 300 };
  choose(model, { horizon, values: [start, ...others], range });
  part("energy-rows").querySelector("input").focus();
}

part("model").append(...DATA.models.map((model, index) => new Option(model.title, index)));
part("model").onchange = () => choose(Number(part("model").value));
part("held").ontoggle = showHeldControls;
if (DATA.jump) part("jump").onclick = goToJump;
document.getElementById("explorer").hidden = false;
choose(DATA.jump?.model ?? 0);
