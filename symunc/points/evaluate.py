"""The evaluation of a model, at all its points if it has any."""

from collections.abc import Callable

import numpy as np

from symunc import evaluation as single_model
from symunc.algebra.numeric import precise
from symunc.evaluation import Evaluation
from symunc.model.declarations.whole import Declarations
from symunc.points.layout import PointLayout, has_points
from symunc.propagate.monte_carlo import Adopt, Progress


@precise()
def evaluate(
    model: Declarations, progress: Progress | None = None, adopt_at: Callable[[int | None], Adopt] | None = None
) -> Evaluation:
    """`adopt_at` lets a record's own trials stand in: those of a point, or of a model that has no points."""
    if not has_points(model):
        return single_model.evaluate(model, progress, adopt_at and adopt_at(None))
    from symunc.points.refusals import check_table
    from symunc.points.tabulator import Tabulator

    layout = PointLayout(model)
    check_table(layout)
    with np.errstate(all="ignore"):
        return Tabulator(layout, progress, adopt_at).evaluate()
