"""A converter's tiers through NumPy, for a machine that cannot compile."""

from collections.abc import Sequence

import numpy as np

from ecefbench.convert.engines import Floats
from ecefbench.convert.recipe import Recipe
from ecefbench.convert.tiers import numpy_tiers
from ecefbench.kernels.evaluate import Program
from ecefbench.kernels.trace import trace


class Interpreted:
    def __init__(self, recipe: Recipe) -> None:
        self._tiers = [Program(trace(formula, recipe.form, recipe.ell)) for formula in numpy_tiers(recipe)]

    def on_point(self, x: float, y: float, z: float) -> Sequence[float]:
        return [output[0] for output in self.on_vectors([np.array([each], np.float64) for each in (x, y, z)])]

    def on_vectors(self, point: Sequence[Floats]) -> list[Floats]:
        first, *others = self._tiers
        outputs = first.on_arrays(point)
        for tier in others:
            left = np.isnan(outputs[-1])
            outputs[:, left] = tier.on_arrays([each[left] for each in point])
        outputs[:, np.isnan(outputs[-1])] = np.nan
        return list(outputs)
