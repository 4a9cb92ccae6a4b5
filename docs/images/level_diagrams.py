"""Draws models.png, from the built-in models. Run it as: python docs/images/level_diagrams.py"""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import qrlab
from qrlab.figures.labels import symbol
from qrlab.figures.parts import COLOURS, GREY
from qrlab.figures.saving import house_style

TITLES = {
    "qubit-closed": "closed chain",
    "qubit-antiperiodic": "anti-periodic chain",
    "qutrit-common": "common rotation",
    "qutrit": "qutrit",
    "four-level": "four levels",
}
# Where each level is drawn, by the number of levels. The heights only suggest the energies.
PLACES = {
    2: [(0, 1), (0, 0)],
    3: [(-0.35, 0), (0.55, 0.55), (-0.35, 1)],
    4: [(0, 0), (-0.75, 0.45), (0.75, 0.6), (0, 1)],
}
ENERGIES = {"eps": r"\varepsilon", "eps_prime": r"\varepsilon'"}


def draw_level(axes: Axes, model: qrlab.Model, level: int, x: float, y: float) -> None:
    axes.plot([x - 0.25, x + 0.25], [y, y], color="black")
    ket = rf"$|{{{model.levels[level]}}}\rangle$"
    energy = ENERGIES.get(str(model.energy_terms[level]), model.energy_terms[level])
    if 0 < y < 1:
        side, align = (1, "left") if x > 0 else (-1, "right")
        axes.text(x + 0.28 * side, y, f"{ket}\n${energy}$", ha=align, va="center")
        return
    ends = {"start": model.wiring.start, "end": model.wiring.end}
    roles = " and ".join(role for role, levels in ends.items() if level in levels)
    side, align = (1, "bottom") if y else (-1, "top")
    axes.text(x, y + 0.06 * side, f"{ket}, $E = {energy}$", ha="center", va=align)
    axes.text(x, y + 0.2 * side, roles, color=GREY, ha="center", va=align)


def draw(axes: Axes, model: qrlab.Model) -> None:
    places = PLACES[len(model.levels)]
    for level, (x, y) in enumerate(places):
        draw_level(axes, model, level, x, y)
        for target, control in model.wiring.rotations[level]:
            to_x, to_y = places[target]
            # The two arrows of a qubit stand side by side.
            shift = 0.15 * (to_y - y) if len(places) == 2 else 0
            arrow = {"arrowstyle": "->", "color": COLOURS[control], "shrinkA": 5, "shrinkB": 5}
            axes.annotate("", (to_x + shift, to_y), (x + shift, y), arrowprops=arrow)
            middle = (x + to_x) / 2 + shift
            side, align = (1, "left") if middle > 0 else (-1, "right")
            label = symbol(model.controls[control])
            place = (middle + 0.12 * side + 0.06 * side * (x != to_x), (y + to_y) / 2)
            axes.text(*place, label, color=COLOURS[control], ha=align, va="center")
    axes.set(title=TITLES[model.name], xlim=(-1.35, 1.35), ylim=(-0.35, 1.35))
    axes.set_axis_off()


if __name__ == "__main__":
    with house_style():
        figure = Figure(figsize=(8.5, 2.4), layout="constrained")
        panels = figure.subplots(1, len(TITLES), width_ratios=(1, 1, 1.2, 1.2, 1.4))
        for axes, name in zip(panels, TITLES, strict=True):
            draw(axes, qrlab.load_model(name))
        figure.savefig(Path(__file__).with_name("models.png"), dpi=130)
