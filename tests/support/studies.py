"""All the jobs of a study at fixed energies, called one after the other."""

from qrlab.studies import own_model
from qrlab.studies.notes import notes


def whole_study(record, horizon, horizons=(2,), effort=0.02):
    class_horizons, points = [2, horizon], 5
    tables = dict(own_model.optimum(record, horizon, horizons, class_horizons, effort))
    for_classes = {"optima": tables.pop("for_classes")}
    tables |= own_model.counts(record, class_horizons)
    tables |= own_model.landscape(tables, record, horizon, points)
    tables |= own_model.plateau(tables, record, horizons, 0.01)
    tables |= own_model.classes(for_classes, record, horizon, class_horizons, [0.9], [0.3])
    return tables | notes(tables, record, horizon, points)
