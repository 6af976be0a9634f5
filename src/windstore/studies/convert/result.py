"""The data that a case or an instance became."""

from dataclasses import dataclass, field
from typing import Any

from windstore.studies.result import Fact, Result, View


@dataclass(frozen=True, kw_only=True)
class ConvertResult(Result):
    """`data` is what was written to `path`, and `notes` name all that was approximated or left out."""

    model: str
    path: str | None
    data: dict[str, Any] = field(repr=False)

    @property
    def answer(self) -> str:
        return f"These are now data for {self.model}" + (f", in {self.path}." if self.path else ".")

    def _summary(self) -> dict[str, object]:
        return super()._summary() | self._sizes()

    def view(self) -> View:
        return View("What is in the data?", [Fact(name, size) for name, size in self._sizes().items()])

    def _sizes(self) -> dict[str, int]:
        usual = ["BUSES", "LINES", "GENERATORS", "FARMS", "SCENARIOS"]
        sets = [name for name in dict.fromkeys([*usual, *self.data]) if name.isupper() and name in self.data]
        periods = {"periods": self.data["periods"]} if "periods" in self.data else {}
        return {name.lower(): len(self.data[name]) for name in sets} | periods
