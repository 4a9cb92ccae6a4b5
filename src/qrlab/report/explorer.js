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

// More held controls than this are counted, not listed.
const MOST_LISTED = 4;

const part = (name) => document.getElementById(`explorer-${name}`);
// `readersHorizon` is the N that the reader has set, which a new model keeps.
let state, timer, readersHorizon;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A slider and a box for one number. The slider runs over whole steps, which `toStep` and
// `fromStep` convert. The box's arrows move it by the power of ten at or below `stride`.
function numberRow({ label, value, stride, steps, toStep, fromStep, allows, rule, set }) {
  const slider = element("input", { type: "range", max: steps, ariaLabel: `${label}, slider` });
  const typed = (now) => (Math.abs(now) >= 1e6 ? now.toExponential().replace("+", "") : now);
  const step = `1e${Math.floor(Math.log10(stride) + 1e-9)}`;
  const box = element("input", { type: "number", step, value: typed(value), ariaLabel: label, ariaInvalid: "false" });
  // After Back, a browser would put old values into the controls without telling the script.
  slider.autocomplete = box.autocomplete = "off";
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
    stride: 1,
    steps: HORIZONS.length - 1,
    toStep: (n) => HORIZONS.findIndex((other) => other >= n),
    fromStep: (step) => HORIZONS[step],
    allows: (n) => Number.isInteger(n) && n >= 1 && n <= LONGEST_HORIZON,
    rule: "N is a whole number from 1 to 10¹².",
    set: (n) => {
      state.horizon = readersHorizon = n;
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
    stride: size,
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
    stride: 0.1 / state.horizon,
    steps: 200,
    toStep: (control) => Math.round(200 * placeOf(control, state.horizon)),
    fromStep: (step) => {
      const control = controlAt(step / 200, state.horizon), near = Math.round(control);
      return Number((near + Number((control - near).toPrecision(3))).toFixed(17 - 2 * near));
    },
    allows: (control) => control >= 0 && control <= 1,
    rule: "A control lies between 0 and 1.",
    set: (control) => {
      state.policy[index] = control;
      state.followsBest = false;
    },
  });
}

const heldControls = () => [...state.policy.keys()].filter((index) => !state.varied.includes(index));

function showHeldControls() {
  const held = heldControls();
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

// `preset` may give any part of the state. Its `values` may stop short, and its `range` is that of
// the first slider.
function choose(index, preset = {}) {
  const model = DATA.models[index];
  state = {
    horizon: model.horizon,
    policy: model.controls.map(() => 1 / model.horizon),
    varied: [0, 1].slice(0, model.controls.length),
    // Whether the held controls are those of the best known policy, or the reader's.
    followsBest: true,
    ...preset,
    index,
    model,
    values: model.sliders.map(({ value }, i) => preset.values?.[i] ?? value),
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

function sliceText() {
  const { model, policy } = state, held = heldControls();
  if (!held.length) return "";
  if (held.length > MOST_LISTED) return `, in a slice with ${held.length} controls held fixed`;
  const fixed = held.map((index) => `${model.controls[index]} = ${controlText(policy[index], 4)}`);
  return `, in the slice ${fixed.join(", ")}`;
}

function show(found) {
  const { model, varied, horizon } = state, { value, policy } = found.best;
  const names = varied.map((index) => model.controls[index]);
  const where = varied.map((index, axis) => `${names[axis]} = ${controlText(policy[index], 4)}`);
  paint(part("plot"), found, names, horizon);
  part("best").textContent = `J = ${numberText(value, 6)} at ${where.join(", ")}${sliceText()}`;
  const isSlice = heldControls().length > 0;
  part("through-best").hidden = !(isSlice && state.followsBest && model.known.length);
  part("through-other").hidden = !isSlice || !part("through-best").hidden;
  part("follow").hidden = !model.known.length;
  Object.assign(part("best").dataset, { value, policy: JSON.stringify(policy) });
}

// Coarse grids come first, and the work pauses often, so that a large model never blocks the page.
function* stages() {
  const { model, values, varied, horizon } = state;
  const J = returnFunction(model, values, horizon);
  if (state.followsBest && model.known.length) {
    state.policy = yield* bestKnown(J, model.known, horizon);
    showHeldControls();
  }
  const cost = model.rotations.length ** 3 * Math.log2(2 * horizon);
  const sides = varied.length === 1 ? [65, 513] : cost > 1e4 ? [13, 33, 81] : [49, 129];
  for (const columns of sides) show(yield* landscape(J, state.policy, varied, horizon, columns));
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
  const slider = part("energy-rows").querySelector("input");
  slider.focus({ preventScroll: true });
  // On a phone the slider is below the plot, and there is room for both only from the plot's top.
  const isCut = (shown) => shown.getBoundingClientRect().bottom > innerHeight;
  if ([slider, part("plot")].some(isCut)) part("result").scrollIntoView();
}

// The reader's settings outlast a visit to another page. A browser may refuse to store them.
function remember() {
  const { model, ...settings } = state;
  try {
    sessionStorage.setItem(location.pathname, JSON.stringify({ settings, names: model.controls }));
  } catch {}
}

function remembered() {
  try {
    const { settings, names } = JSON.parse(sessionStorage.getItem(location.pathname));
    const cameBack = performance.getEntriesByType("navigation")[0].type === "back_forward";
    // The report may have been built again since, with other studies.
    const isSameModel = String(DATA.models[settings.index].controls) === String(names);
    return cameBack && isSameModel ? settings : null;
  } catch {
    return null;
  }
}

part("model").append(...DATA.models.map((model, index) => new Option(model.title, index)));
part("model").onchange = () => choose(Number(part("model").value), readersHorizon && { horizon: readersHorizon });
part("held").ontoggle = showHeldControls;
part("follow").onclick = () => {
  state.followsBest = true;
  redraw();
};
if (DATA.jump) part("jump").onclick = goToJump;
addEventListener("pagehide", remember);
document.getElementById("explorer").hidden = false;
const earlier = remembered();
choose(earlier?.index ?? DATA.jump?.model ?? 0, earlier ?? {});
