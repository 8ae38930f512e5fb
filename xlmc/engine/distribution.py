"""What the engine asks of an input's distribution."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import fields
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from scipy import special

from xlmc.engine.arrays import Array
from xlmc.errors import NUM, XlmcError

BELOW_ONE = 1 - 2.0**-53


class Distribution(ABC):
    """A state of knowledge about one quantity (JCGM 101 6.4).

    Methods that take an array may overwrite it: draws are made in place.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    label: ClassVar[str]

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if type(value) is float and math.isfinite(value):
                continue
            if field.type is not float and (value is None or isinstance(value, tuple)):
                continue
            if isinstance(value, bool) or not isinstance(value, Real):
                raise XlmcError(f"{field.name} must be a number, not {value!r}.")
            if not (math.isfinite(value) or (field.name == "dof" and value == math.inf)):
                raise XlmcError(f"{field.name} must be finite, not {value}.", NUM)
            object.__setattr__(self, field.name, float(value))
        self._check()
        require(math.isfinite(self.u + self.estimate), "the parameters are too large to sample.")

    @abstractmethod
    def _check(self) -> None:
        """Refuse parameters outside the domain."""

    @property
    @abstractmethod
    def estimate(self) -> float:
        """The expectation."""

    @property
    @abstractmethod
    def u(self) -> float:
        """The standard uncertainty that the GUM gives this input."""

    @property
    def standard_deviation(self) -> float:
        return self.u

    @property
    def gum_dof(self) -> float:
        return math.inf

    @abstractmethod
    def quantile(self, r: Array) -> Array:
        """The inverse distribution function, for r in (0, 1)."""

    def from_normal(self, z: Array) -> Array:
        """The values whose probabilities are those of the standard normal values z."""
        return self.quantile(np.minimum(special.ndtr(z, out=z), BELOW_ONE, out=z))

    def sample(self, rng: np.random.Generator, n: int) -> Array:
        """n draws, in one call to rng so that a longer sample starts with a shorter one."""
        return self.quantile(rng.random(n))


def require(condition: bool, message: str) -> None:
    if not condition:
        raise XlmcError(message, NUM)


def finite_array(values: Iterable[float], name: str) -> Array:
    try:
        array = np.asarray(values if isinstance(values, np.ndarray) else list(values), dtype=float)
    except (TypeError, ValueError):
        raise XlmcError(f"{name} must be a sequence of numbers.") from None
    require(bool(np.isfinite(array).all()), f"{name} must all be finite.")
    return array.ravel()


def affine(x: Array, scale: float, shift: float) -> Array:
    x *= scale
    if shift:
        x += shift
    return x
