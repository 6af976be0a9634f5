"""Policies as versioned JSON. Every policy is a dataclass of numbers, arrays and other such dataclasses."""

import json
import math
import types
import typing
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from windstore.errors import InputError
from windstore.files import read_text, write_text

FORMAT, VERSION = "windstore-policy", 1
_CLASSES = {
    "threshold": "threshold.ThresholdPolicy",
    "adaptive": "adaptive.AdaptivePolicy",
    "rules": "rules.OfferController",
    "offsets": "offsets.OffsetPolicy",
}


class Saveable:
    """A policy that `load_policy` can bring back."""

    _kind: ClassVar[str]

    def save(self, path: str | Path) -> None:
        """Write the policy, with all that it remembers, as JSON."""
        write_text(path, policy_json(self))


def policy_json(policy: Saveable) -> str:
    document = {"format": FORMAT, "version": VERSION, "kind": policy._kind, "policy": _encode(policy)}
    return json.dumps(document, allow_nan=False) + "\n"


def load_policy(path: str | Path) -> Any:
    """Read a policy that `save` wrote."""
    try:
        document = json.loads(read_text(Path(path)))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON ({error.msg}).") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: this is not a saved windstore policy.")
    version, kind = document.get("version"), str(document.get("kind"))
    if version != VERSION or kind not in _CLASSES:
        raise InputError(f"{path}: this release cannot read version {version} of kind {kind}. Upgrade windstore.")
    module, name = _CLASSES[kind].split(".")
    try:
        return _decode(getattr(import_module(f"windstore.policies.{module}"), name), document.get("policy"), "policy")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def require_shape(name: str, array: np.ndarray, *shape: int) -> None:
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, and should have {shape}.")


def _encode(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: _encode(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def _decode(kind: Any, value: Any, place: str) -> Any:
    if isinstance(kind, types.UnionType):
        return None if value is None else _decode(typing.get_args(kind)[0], value, place)
    if isinstance(kind, type) and is_dataclass(kind):
        hints, names = typing.get_type_hints(kind), [field.name for field in fields(kind)]
        for name in names:
            if not isinstance(value, dict) or name not in value:
                raise InputError(f"{place}.{name} is missing.")
        return kind(**{name: _decode(hints[name], value[name], f"{place}.{name}") for name in names})
    if kind is str and isinstance(value, str):
        return value
    if value in ("inf", "-inf") and kind is float:
        return float(value)
    is_scalar = kind in (float, int, bool)
    try:
        numbers = np.array(value)
    except ValueError:
        numbers = np.array(None)
    if numbers.dtype.kind not in "bif" or not np.isfinite(numbers).all() or is_scalar != (numbers.ndim == 0):
        raise InputError(f"{place} is not {'a number' if is_scalar else 'an array of numbers'}.")
    return kind(value) if is_scalar else numbers.astype(float)
