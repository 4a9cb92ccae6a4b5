"""The settings of the paper's studies, with their kinds and defaults. config.yaml explains them.

A class describes one section of the file. `PaperSettings`, at the end, gives each section its key.
"""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict

from qrlab.reading import setting_types as kind
from qrlab.reading.numbers import MAX_HORIZON
from qrlab.reading.setting_types import horizon_list, whole

_DECADES = (10, 100, 1000, 10**4, 10**5)
_Ints = tuple[int, ...]


def _integer_between(lowest: int, highest: int) -> BeforeValidator:
    return BeforeValidator(whole(lowest, highest))


def _horizons_up_to(highest: int, fewest: int = 1) -> BeforeValidator:
    return BeforeValidator(horizon_list(2, highest, fewest))


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class ClosedChain(Section):
    horizons: kind.PanelHorizons = (4, 30)
    sweep: kind.Horizons = (*range(2, 41), 50, 60, 80, 100)
    points: kind.Points = 201


class AntiperiodicChain(ClosedChain):
    horizons: kind.PanelHorizons = (4, 21)
    sweep: kind.Horizons = tuple(range(2, 42))


class CommonRotation(Section):
    horizons: kind.PanelHorizons = (4, 8, 50)
    eps: kind.Energy = 0.75
    points: kind.Points = 401


class IndependentRotations(Section):
    eps: kind.Energies = (0.75, 3.0)
    horizons: kind.Horizons = (*range(3, 31), 35, 40, 45, 50)


class FourLevelPanels(Section):
    horizon: kind.Horizon = 8
    energies: kind.EnergyPairs = ((0.0, 1.0), (1 / 3, 2 / 3), (2 / 3, 1 / 3), (1.0, 0.0))
    points: kind.Points = 201


class PlateauPanels(Section):
    horizons: kind.PanelHorizons = (8, 64)
    eps: kind.Energy = 0.5
    eps_prime: kind.Energy = 0.7
    within: kind.Share = 0.01
    points: kind.Points = 201


class DegeneratePanels(Section):
    horizon: kind.Horizon = 8
    eps_prime: kind.Energy = 1.0
    eps: kind.Energies = (2.47, 2.48)
    between: kind.EnergyRange = (1.0, 3.0)
    points: kind.Points = 201


class Timing(Section):
    x: kind.Control = 0.3
    eps: kind.Energy = 0.75
    brute_force: Annotated[_Ints, _horizons_up_to(19, fewest=2)] = (4, 6, 8, 10, *range(12, 19))
    closed_form: Annotated[_Ints, _horizons_up_to(900, fewest=2)] = tuple(
        round(4 * 2 ** (step / 2)) for step in range(13)
    )
    transfer: Annotated[_Ints, _horizons_up_to(MAX_HORIZON, fewest=2)] = (
        4,
        *(10**n for n in range(1, 13)),
    )
    repeats: Annotated[int, _integer_between(2, 1000)] = 5


class ClassTable(Section):
    horizon: Annotated[int, _integer_between(2, 30)] = 5


class Asymptotics(Section):
    horizons: kind.Horizons = (4, 6, 10, 20, 50, 100, 300, 1000, 3000, 10**4, 10**5, 10**6)
    limit_horizon: kind.Horizon = 10**12
    qutrit_eps: kind.Energies = (0.75, 3.0)
    four_level: kind.EnergyPairs = ((0.5, 0.5),)


class Branches(Section):
    horizon: kind.Horizon = 8
    eps_prime: kind.Energy = 1.0
    between: kind.EnergyRange = (1.0, 3.0)
    half_width: kind.Positive = 0.45
    points: kind.Points = 101
    horizons: kind.Horizons = tuple(range(3, 21))


class Phase(Section):
    horizon: kind.Horizon = 8
    eps: kind.EnergyRange = (0.0, 3.0)
    eps_prime: kind.EnergyRange = (0.0, 3.0)
    points: kind.Points = 61


class PlateauWidths(Section):
    energies: kind.EnergyPairs = ((0.5, 0.7), (0.75, 0.25))
    horizons: kind.Horizons = (8, 12, 16, 24, 32, 48, 64, 96, 128, 256)
    within: kind.Share = 0.01


class Migration(Section):
    horizons: kind.PanelHorizons = (8, 10, 30, 1000)
    between: kind.EnergyRange = (0.5, 3.0)
    points: kind.Points = 251


class CoverageSettings(Section):
    levels: kind.Shares = (0.9, 0.99, 0.999)
    generic_policy: kind.Policy = (0.3, 0.6, 0.45)


class Concentration(CoverageSettings):
    eps: kind.Energy = 0.75
    eps_prime: kind.Energy = 0.5
    horizon: Annotated[int, _integer_between(2, 36)] = 24
    horizons: Annotated[_Ints, _horizons_up_to(72)] = (6, 8, 12, 16, 24, 32, 48, 64)


class Dwell(Section):
    horizons: kind.PanelHorizons = (10, 11, 100, 101, 1000, 1001)
    cap: kind.Count = 8


class Feedback(Section):
    eps: kind.Energy = 0.75
    horizons: kind.PanelHorizons = _DECADES
    cap: kind.Count = 14


class BoundaryTerm(Section):
    horizons: kind.Horizons = (*_DECADES, 10**6)


class Tail(Section):
    eps: kind.Energy = 0.75
    horizons: Annotated[_Ints, _horizons_up_to(300)] = (20, 40, 80, 120, 160)
    gammas: kind.Shares = (0.1, 0.2)


class Survival(Section):
    eps: kind.Energy = 0.75
    horizons: kind.Horizons = _DECADES[1:]
    counts: kind.Counts = (0, 1, 2)
    alpha: kind.Share = 0.4
    xi: kind.Positive = 2.0
    zeta: kind.Positive = 2.0


class Cardinality(Section):
    horizons: Annotated[_Ints, _horizons_up_to(10**5)] = (100, 300, 1000, 3000, 10**4)
    alpha: kind.Share = 0.3
    beta: kind.Share = 0.4
    gamma: kind.Share = 0.1
    n0: kind.Count = 5
    n2: kind.Count = 4
    c: kind.Count = 2


class ClassGrowth(Section):
    horizons: kind.ClassHorizons = (4, 5, 8, 12, 20, 32, 64, 128, 256, 512)


class Audit(Section):
    # The identities are judged to 1e-12, which rounding would pass at large energies.
    eps: kind.ModestEnergy = 0.75
    eps_prime: kind.ModestEnergy = 0.4
    horizons: Annotated[_Ints, _horizons_up_to(11)] = tuple(range(2, 10))
    policies: kind.Count = 4
    seed: Annotated[int, _integer_between(0, 2**32)] = 0
    noise_horizon: Annotated[int, _integer_between(2, 18)] = 12
    noise_x: kind.Control = 0.3
    noise_eps: kind.Energies = (0.1, 0.25, 0.5, 0.75, 0.9, 3.0, 1000.0, 1e6)


class Regimes(Section):
    horizons: Annotated[_Ints, _horizons_up_to(MAX_HORIZON - 1)] = (10**4, 10**5, 10**6)
    qutrit_eps: kind.Energies = (0.55, 0.75, 0.95, 1.5, 3.0)
    eps: kind.Energy = 0.75
    xi: kind.Positive = 2.0
    zeta: kind.Positive = 2.0
    cap: kind.Count = 12
    kappa: kind.Positive = 2.0
    gamma: kind.Share = 0.2
    bound_horizons: Annotated[_Ints, _horizons_up_to(300)] = (40, 80, 120, 160)
    jump_horizon: kind.Horizon = 8


class Variants(Section):
    horizon: kind.Horizon = 8
    between: kind.EnergyRange = (0.02, 0.98)
    points: kind.Points = 97
    class_horizons: kind.ClassHorizons = (8, 16, 32)


class LongOptima(Section):
    horizons: Annotated[_Ints, _horizons_up_to(MAX_HORIZON - 1)] = (*_DECADES[:4], 10**6)
    qutrit_eps: kind.Energies = (0.75, 1.5)
    four_level: kind.EnergyPairs = ((0.5, 0.7),)


class LongScans(Section):
    between: kind.EnergyRange = (0.55, 3.0)
    points: Annotated[int, _integer_between(2, 1001)] = 50
    horizons: kind.PanelHorizons = (100, 10**4, 10**6, 10**10)
    plane_points: Annotated[int, _integer_between(2, 1001)] = 26
    plane_horizon: kind.Horizon = 10**9


class LongShares(Section):
    horizons: Annotated[_Ints, _horizons_up_to(10**7)] = (*_DECADES, 10**6)
    degrees: kind.Counts = (2, 4, 6)
    qutrit_eps: kind.Energies = (0.75, 1.5)


class KeptClasses(Section):
    horizon: kind.Horizon = 1000
    round_trips: Annotated[_Ints, BeforeValidator(kind.several(whole(0, 60), most=6))] = (8, 24)
    eps: kind.Energy = 0.75
    points: kind.Points = 121


class QuasiNewton(Section):
    updates: Annotated[int, _integer_between(1, 10**6)] = 300


class Ascent(Section):
    updates: Annotated[int, _integer_between(1, 10**6)] = 1000
    step_size: kind.StepSize = 0.03


class PolicyGradient(Section):
    updates: Annotated[int, _integer_between(1, 10**6)] = 75
    step_size: kind.StepSize = 0.1
    batch: Annotated[int, _integer_between(2, 10**6)] = 256


class Learners(Section):
    qutrit_eps: kind.Energy = 0.75
    qutrit_horizons: kind.EpisodeHorizons = (4, 8, 16, 32)
    plateau_energies: kind.EnergyPair = (0.5, 0.7)
    plateau_horizons: kind.EpisodeHorizons = (8, 64)
    crossover_horizon: Annotated[int, _integer_between(2, 10**4)] = 8
    crossover_eps_prime: kind.Energy = 1.0
    crossover_eps: kind.Energies = (2.0, 2.15)
    starts: Annotated[int, _integer_between(1, 10**4)] = 30
    seed: Annotated[int, _integer_between(0, 2**32)] = 0
    within: kind.Share = 0.01
    apart: kind.Share = 0.1
    gradient_ascent: Ascent = Ascent()
    policy_gradient: PolicyGradient = PolicyGradient()
    l_bfgs_b: QuasiNewton = QuasiNewton()


class PaperSettings(Section):
    fig01: ClosedChain = ClosedChain()
    fig02: AntiperiodicChain = AntiperiodicChain()
    fig04: CommonRotation = CommonRotation()
    fig05: IndependentRotations = IndependentRotations()
    fig07: FourLevelPanels = FourLevelPanels()
    fig08: PlateauPanels = PlateauPanels()
    fig09: DegeneratePanels = DegeneratePanels()
    fig10: Timing = Timing()
    table1: ClassTable = ClassTable()
    asymptotics: Asymptotics = Asymptotics()
    crossover: Branches = Branches()
    phase: Phase = Phase()
    plateau: PlateauWidths = PlateauWidths()
    migration: Migration = Migration()
    concentration: Concentration = Concentration()
    dwell: Dwell = Dwell()
    feedback: Feedback = Feedback()
    boundary_term: BoundaryTerm = BoundaryTerm()
    tail: Tail = Tail()
    survival: Survival = Survival()
    cardinality: Cardinality = Cardinality()
    class_growth: ClassGrowth = ClassGrowth()
    audit: Audit = Audit()
    regimes: Regimes = Regimes()
    variants: Variants = Variants()
    long_optima: LongOptima = LongOptima()
    long_scans: LongScans = LongScans()
    long_shares: LongShares = LongShares()
    kept_classes: KeptClasses = KeptClasses()
    learners: Learners = Learners()
