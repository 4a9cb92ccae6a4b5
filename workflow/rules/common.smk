# What the rules call, to work out their params and outputs.

from qrlab.errors import InputError, shown, unknown
from qrlab.model.file import BUILT_IN
from qrlab.pipeline.models import built_in, chunks, figure_names
from qrlab.pipeline.own_files import matching_files
from qrlab.pipeline.refusals import refusals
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


def study_model(wildcards):
    return STUDIES[wildcards.study].model


def study_setting(key):
    return lambda wildcards: STUDIES[wildcards.study].settings[key]


def study_varies(key):
    """The names of the parameters under `sweeps` or `plane`."""
    return lambda wildcards: list(STUDIES[wildcards.study].ranges(key))


def study_ranges(key):
    def ranges(wildcards):
        with refusals():
            return STUDIES[wildcards.study].required_ranges(key)

    return ranges


def figure_name(key, kind):
    def names(wildcards):
        study = STUDIES[wildcards.study]
        return figure_names(study.model, study.settings[key])[kind]

    return names


def plane_chunks(slug):
    return STUDIES[slug].plane_chunks(SETTINGS.chunk_size)


def plane_chunk_files(slug):
    return expand(rules.plane_lines_study.output, study=slug, first=plane_chunks(slug))


def archived(wildcards):
    """As a function, this checks `archive_files` only if an archive is asked for.

    If those take any of the manuscript's folder, it is brought up to date like any other result.
    """
    with refusals():
        own_files = matching_files(SETTINGS.archive_files)
    paths = [*rules.all.input, *CHUNKS]
    made = rules.write_manuscript
    if any(Path(path).parent == Path(made.output.tex).parent for path in own_files):
        paths += [*made.output, *made.input.panels, made.input.numbers]
    return paths


def tables_of_drawing(wildcards):
    """Those of the rule that draws the whole figure, by its names for them."""
    inputs = getattr(rules, wildcards.drawing).input.items()
    return {role: path.format(study=wildcards.study) for role, path in inputs if role != "recipe"}


def roles_in_drawing(wildcards):
    return {role: Path(path).stem for role, path in tables_of_drawing(wildcards).items()}


def params_of_drawing(wildcards):
    params = getattr(rules, wildcards.drawing).params.items()
    return {key: value(wildcards) if callable(value) else value for key, value in params}


def quoted_tables(wildcards):
    """Only those that the keys name are built."""
    known = {Path(path).stem: path for path in (*STUDY_TABLES, *PAPER_TABLES)}
    with refusals():
        for key, quote in OWN_NUMBERS.items():
            if quote["table"] not in known:
                reason = unknown("table", quote["table"], known)
                raise InputError(f"manuscript.numbers: {shown(key)}: {reason}")
    return sorted({known[quote["table"]] for quote in (PAPER_NUMBERS | OWN_NUMBERS).values()})
