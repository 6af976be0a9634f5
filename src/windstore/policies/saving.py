"""Policies as versioned JSON. Every policy is a dataclass of numbers, arrays and other such dataclasses.

A field that a class gained after its format was released has `optional` in its metadata. It is saved only
if it differs from its default, and older files load without it.
"""

import json
import math
import types
import typing
from dataclasses import Field, fields, is_dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, ClassVar

import numpy as np

from windstore.errors import InputError
from windstore.runtime.files import read_text, write_text

FORMAT, VERSION = "windstore-policy", 1
_CLASSES = {
    "threshold": "store_or_sell.threshold:ThresholdPolicy",
    "adaptive": "store_or_sell.adaptive:AdaptivePolicy",
    "lookahead": "store_or_sell.lookahead:LookaheadPolicy",
    "rules": "offering.controller:OfferController",
    "correlated": "balancing.correlated:CorrelatedPolicy",
    "offsets": "balancing.offsets:OffsetPolicy",
}


class Saveable:
    """A policy that `load_policy` can bring back."""

    kind: ClassVar[str]  # as the saved file names it

    def save(self, path: str | Path) -> None:
        """Write the policy, with all that it remembers, as JSON."""
        write_text(path, policy_json(self))


def policy_json(policy: Saveable) -> str:
    document = {"format": FORMAT, "version": VERSION, "kind": policy.kind, "policy": _encode(policy)}
    return json.dumps(document, allow_nan=False) + "\n"


def load_policy(path: str | Path) -> Any:  # noqa: ANN401  (the file decides which class)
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
    try:
        return _decode(resolve_name(f"windstore.policies.{_CLASSES[kind]}"), document.get("policy"), "policy")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def require_shape(name: str, array: np.ndarray, *shape: int) -> None:
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, and should have {shape}.")


def _is_optional(item: Field[object]) -> bool:
    return bool(item.metadata.get("optional"))


def _encode(value: object) -> object:
    if is_dataclass(value):
        saved = (item for item in fields(value) if not _is_optional(item) or getattr(value, item.name) != item.default)
        return {item.name: _encode(getattr(value, item.name)) for item in saved}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def _decode(kind: object, value: Any, place: str) -> Any:  # noqa: ANN401  (JSON in, any saved class out)
    if isinstance(kind, types.UnionType):
        return None if value is None else _decode(typing.get_args(kind)[0], value, place)
    if isinstance(kind, type) and is_dataclass(kind):
        return _decode_fields(kind, value if isinstance(value, dict) else {}, place)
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
    return typing.cast(type, kind)(value) if is_scalar else numbers.astype(float)


def _decode_fields(kind: type, saved: dict[str, object], place: str) -> object:
    hints, values = typing.get_type_hints(kind), {}
    for item in fields(kind):
        if item.name in saved:
            values[item.name] = _decode(hints[item.name], saved[item.name], f"{place}.{item.name}")
        elif not _is_optional(item):
            raise InputError(f"{place}.{item.name} is missing.")
    return kind(**values)
