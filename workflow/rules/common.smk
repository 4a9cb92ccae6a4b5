# What the rules call: models as their params take them, and outputs for Snakemake's own report.

from qrlab.model.file import BUILT_IN
from qrlab.pipeline.models import built_in, chunks, figure_names
from qrlab.pipeline.report_contents import caption_name


def all_five(**energies):
    return [built_in(name, **energies) for name in BUILT_IN]


def qutrits(energies):
    return [built_in("qutrit", eps=eps) for eps in energies]


def four_level(pairs):
    return [built_in("four-level", eps=eps, eps_prime=eps_prime) for eps, eps_prime in pairs]


def captioned(path):
    name = caption_name(path)
    kinds = {"fig": "Figures of the paper", "extra": "Further figures", "study": "Your models"}
    category = next((kinds[start] for start in kinds if name.startswith(start)), "Tables")
    return report(path, caption=f"../captions/{name}.rst", category=category)
