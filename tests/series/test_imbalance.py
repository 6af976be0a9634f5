import pandas as pd
import pytest

from windstore import SeriesFile
from windstore.series import read_aligned

TIMES = pd.date_range("2024-03-01", periods=3, freq="h", tz="UTC")


def is_late(source):
    return read_aligned({"price": source}).published_late == {"price"}


@pytest.mark.parametrize(
    "name",
    [
        *("imbalance_price", "ImbalancePriceEUR", "+ Imbalance Price [EUR/MWh]", "imbalance_Price.amount", "Long"),
        *(
            "BalancingPowerPriceUpEUR",
            "reBAP unterdeckt",
            "Ausgleichsenergiepreis",
            "Regulating power",
            "onbalansprijs",
        ),
        *("systemSellPrice", "SBP (GBP/MWh)", "Price Shortage", "Prix de règlement des écarts positifs"),
    ],
)
def test_an_imbalance_price_is_known_by_its_name(name):
    assert is_late(pd.Series([1.0, 2, 3], TIMES, name=name))


@pytest.mark.parametrize(
    "name",
    [None, "price", "rt_price", "Real time", "id1", "System price", "LONGIL", "Regulation price", "Balancing area LMP"],
)
def test_other_prices_are_not_late(name):
    assert not is_late(pd.Series([1.0, 2, 3], TIMES, name=name))


def test_a_plain_name_takes_its_meaning_from_the_title_or_the_table(tmp_path):
    def late(header, column):
        (path := tmp_path / "prices.csv").write_text(header + "".join(f"\n{time},1,2" for time in TIMES))
        return is_late(SeriesFile(path, column=column))

    titled = "Regulating prices in EUR/MWh\ntime,DK1,Spot"
    assert late(titled, "DK1") and not late(titled, "Spot")
    assert late("time,Preis [€/MWh],Nettoeinnahmen [€]", "Preis")
    assert not late("time,price,imbalance", "price")


def test_rows_may_name_the_market_and_a_power_is_never_late():
    rows = pd.concat(pd.DataFrame({"market": name, "price": 1.0}, TIMES) for name in ("Imbalance", "Day-ahead"))
    sources = {f"{name}-price": SeriesFile(rows, where={"market": name}) for name in ("Imbalance", "Day-ahead")}
    given = read_aligned(sources | {"wind": pd.Series(5.0, TIMES, name="balancing")})
    assert given.published_late == {"Imbalance-price"}
