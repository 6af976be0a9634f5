import pandas as pd

import windstore
from windstore.reports.formatting import table_of
from windstore.studies.result import Table


def cells_of(table):
    shown = table_of(table, windstore.bid("reserve_bidding_classroom"))
    return shown.title, [column.cells for column in shown.columns]


def test_only_the_columns_named_as_money_are_scaled():
    frame = pd.DataFrame({"case": ["a", "b"], "share": [0.25, 0.5], "profit": [2e6, 3.5e6]})
    assert cells_of(Table("Profit [$]", frame, money=["profit"])) == (
        "Profit [million]",
        [["a", "b"], ["0.25", "0.50"], ["2.0", "3.5"]],
    )


def test_a_small_swept_value_keeps_its_digits_beside_a_large_one():
    result = windstore.balance("balancing_paper", sweep={"level_step": [0.004], "laplace_rate": [31.43]})
    assert table_of(result.view().tables[-1], result).columns[1].cells == ["0.004", "31.43"]
