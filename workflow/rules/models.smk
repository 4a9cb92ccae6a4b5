# Models as the rules' params take them.

from qrlab.model.file import BUILT_IN
from qrlab.pipeline.models import built_in


def all_five(**energies):
    return [built_in(name, **energies) for name in BUILT_IN]


def qutrits(energies):
    return [built_in("qutrit", eps=eps) for eps in energies]


def four_level(pairs):
    return [built_in("four-level", eps=eps, eps_prime=eps_prime) for eps, eps_prime in pairs]


def study_setting(key):
    return lambda wildcards: STUDIES[wildcards.study].settings[key]
