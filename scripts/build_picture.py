"""Redraw the picture of docs/value.md.

python scripts/build_picture.py
"""

from pathlib import Path

import windstore

result = windstore.value(example=True, efficiency=0.9, capacity=range(0, 1001, 100))
figure = windstore.figures(result)["Revenue against capacity"]
figure.savefig(Path(__file__).parents[1] / "docs" / "revenue.png", dpi=100, metadata={"Software": None})
