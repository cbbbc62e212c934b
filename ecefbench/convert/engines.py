"""Two ways to run a converter's tiers: compiled, or through NumPy."""

import ctypes
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ecefbench.convert.tiers import Recipe, compiled_tiers, numpy_tiers
from ecefbench.kernels.compiler import Compiler, c_source, load
from ecefbench.kernels.contract import OUTPUTS
from ecefbench.kernels.evaluate import Program
from ecefbench.kernels.render import render
from ecefbench.kernels.trace import trace

Floats = NDArray[np.float64]

_BETWEEN_SIGNALS = 1 << 22
"""Points in one call of C, after which Python can see a Ctrl-C."""


class Engine(Protocol):
    def on_point(self, x: float, y: float, z: float) -> Sequence[float]: ...

    def on_vectors(self, point: Sequence[Floats]) -> list[Floats]:
        """x, y and z have one dimension, one length, and any strides."""


class Compiled:
    def __init__(self, recipe: Recipe, compiler: Compiler) -> None:
        self._count = len(OUTPUTS[recipe.form])
        self._Outputs = ctypes.c_double * self._count
        library = load(compiler.shared_library(self._source(recipe)))
        self._convert, self._convert_one = library.convert, library.convert_one
        self._convert.argtypes = [ctypes.c_size_t, *[ctypes.c_void_p] * 3]
        self._convert_one.argtypes = [*[ctypes.c_double] * 3, ctypes.c_void_p]
        self._convert.restype = self._convert_one.restype = None

    def on_point(self, x: float, y: float, z: float) -> Sequence[float]:
        outputs = self._Outputs()
        self._convert_one(x, y, z, outputs)
        return outputs[:]

    def on_vectors(self, point: Sequence[Floats]) -> list[Floats]:
        size = len(point[0])
        outputs = [np.empty(size) for _ in range(self._count)]
        strides = (ctypes.c_ssize_t * 3)(*[each.strides[0] for each in point])
        for first in range(0, size, _BETWEEN_SIGNALS):
            count = min(size - first, _BETWEEN_SIGNALS)
            self._convert(count, _addresses(point, first), strides, _addresses(outputs, first))
        return outputs

    def _source(self, recipe: Recipe) -> str:
        tiers = {f"tier{index}": formula for index, formula in enumerate(compiled_tiers(recipe))}
        parts = [c_source("ecefbench.kernels", "kernel.h"), f"#define OUTPUTS {self._count}"]
        for name, formula in tiers.items():
            parts += [
                render(trace(formula, recipe.form, recipe.ell), name),
                f"static ARRAY_LOOP({name}, OUTPUTS)",
            ]
        loops = ", ".join(f"{name}_arrays" for name in tiers)
        parts.append(f"static __typeof__(tier0_arrays) *const TIERS[] = {{{loops}}};")
        return "\n".join([*parts, c_source(__package__, "driver.c")])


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


def _addresses(vectors: Sequence[Floats], first: int) -> "ctypes.Array[ctypes.c_void_p]":
    return (ctypes.c_void_p * len(vectors))(*[each.ctypes.data + first * each.strides[0] for each in vectors])
