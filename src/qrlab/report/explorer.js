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

// A change is added to the scaled energy, which has no offset to lose digits to.
function setEnergy(index, value) {
  const { energies, unit } = state.model;
  state.scaled[index] = energies[index].scaled + (value - energies[index].value) / unit;
}

// By default the slider runs from one spread below the lowest level to two above the highest.
function energyRow(index, value, range) {
  const { energies, unit } = state.model, all = energies.map((energy) => energy.value);
  const lowest = Math.min(...all), spread = Math.max(...all) - lowest || 1;
  const { low, size, steps } = range ?? { low: lowest - spread, size: spread / 100, steps: 400 };
  return numberRow({
    label: energies[index].label,
    value,
    steps,
    toStep: (energy) => Math.round((energy - low) / size),
    fromStep: (step) => Number((Math.round(low / size + step) * size).toPrecision(15)),
    allows: (energy) => Math.abs(energy - lowest) / unit < 1e100,
    rule: "An energy is a number of moderate size.",
    set: (energy) => setEnergy(index, energy),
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

// `preset` may give a horizon, the first energies, and a range for the first energy's slider.
function choose(index, preset = {}) {
  const model = DATA.models[index];
  state = {
    model,
    horizon: preset.horizon ?? model.horizon,
    scaled: [],
    policy: [...model.policy],
    varied: [0, 1].slice(0, model.controls.length),
  };
  const rows = model.energies.map((energy, i) => {
    const value = preset.energies?.[i] ?? energy.value;
    setEnergy(i, value);
    return energyRow(i, value, i ? null : preset.range);
  });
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
  const { model, scaled, policy, varied, horizon } = state;
  const J = returnFunction(model, scaled, horizon);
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
  const { model, horizon, energies: [eps, ...others] } = DATA.jump;
  const start = Number((eps - 0.01).toFixed(2));
  const range = { low: start - 0.14, size: 0.001, steps: 300 };
  choose(model, { horizon, energies: [start, ...others], range });
  part("energy-rows").querySelector("input").focus();
}

part("model").append(...DATA.models.map((model, index) => new Option(model.title, index)));
part("model").onchange = () => choose(Number(part("model").value));
part("held").ontoggle = showHeldControls;
if (DATA.jump) part("jump").onclick = goToJump;
document.getElementById("explorer").hidden = false;
choose(DATA.jump?.model ?? 0);
