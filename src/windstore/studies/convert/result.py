"""The data that a case became."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from windstore.studies.result import Fact, Result, View


@dataclass(frozen=True, kw_only=True)
class ConvertResult(Result):
    """`data` is what was written to `path`, and `notes` name all that was approximated or left out."""

    model: str
    path: str | None
    data: dict[str, Any] = field(repr=False)

    @property
    def answer(self) -> str:
        return f"The case is now data for {self.model}" + (f", in {self.path}." if self.path else ".")

    def tables(self) -> dict[str, pd.DataFrame]:
        return {}

    def _summary(self) -> dict[str, Any]:
        return {"model": self.model, "path": self.path} | {fact.name: fact.value for fact in self.view().facts}

    def view(self) -> View:
        sizes = [
            Fact(name.lower(), len(self.data[name])) for name in ("BUSES", "LINES", "GENERATORS", "FARMS", "SCENARIOS")
        ]
        return View("What is in the case?", [*sizes, Fact("periods", self.data["periods"])], {})
