"""The results of all the papers' studies."""

from dataclasses import dataclass, field

import pandas as pd

from windstore.runtime.internal import INTERNAL
from windstore.studies.papers.inputs import Entry
from windstore.studies.result import Fact, Result, View


@dataclass(frozen=True, kw_only=True)
class PapersResult(Result):
    """`results` holds each study's own result, by the name of its folder."""

    also_written = ("studies.csv",)

    results: dict[str, Result] = field(repr=False)
    entries: tuple[Entry, ...] = field(repr=False, metadata=INTERNAL)

    @property
    def answer(self) -> str:
        return f"{len(self.results)} studies were run on bundled data."

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = [entry._asdict() | {"answer": self.results[entry.folder].answer} for entry in self.entries]
        return {"studies": pd.DataFrame(rows)}

    def _summary(self) -> dict[str, object]:
        return {name: result.to_dict() for name, result in self.results.items()}

    def view(self) -> View:
        answers = [Fact(name, "", "", result.answer) for name, result in self.results.items()]
        return View("Five papers on storage beside wind", answers)
