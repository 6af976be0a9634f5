"""Reserve prices in the publishers' layouts. The files are our own, and so are their numbers."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from support import cli_json
from support.reserves import BLOCKS, afrr_file, fcr_file, written

import windstore
from windstore.series.units import find_unit


def test_german_results_join_and_a_blocks_price_is_spread_over_its_real_hours(tmp_path):
    files = [fcr_file(tmp_path), afrr_file(tmp_path)]
    table = windstore.read_reserves(files)
    assert table.index[0] == pd.Timestamp("2025-10-25T22:00Z") and list(table) == ["fcr", "afrr_up", "afrr_down"]
    assert table.fcr.tolist() == [12] * 5 + [15] * 20 and set(table.afrr_up) == {8} and set(table.afrr_down) == {2}
    assert windstore.read_reserves(tmp_path)[list(table)].equals(table)
    shown = cli_json("inspect", tmp_path)
    assert shown["products"] == pytest.approx({"fcr": 360 / 25, "afrr_up": 8, "afrr_down": 2})


def test_years_with_other_columns_join_unless_they_disagree(tmp_path):
    old, new = afrr_file(tmp_path, ["28.03.2021"], "EUR/MW", "old.csv"), afrr_file(tmp_path, ["30.03.2021"])
    prices = windstore.read_reserves([old, new]).afrr_up.tolist()
    assert prices == pytest.approx([8 / 3] * 3 + [2] * 20 + [np.nan] * 24 + [8] * 24, nan_ok=True)
    with pytest.raises(windstore.InputError, match="two prices for 2021-03-27T23:00"):
        windstore.read_reserves([old, afrr_file(tmp_path, ["28.03.2021"])])


def test_products_of_a_day_and_of_four_hours_in_one_file(tmp_path):
    header = "DATE_FROM,DATE_TO,PRODUCT_TYPE,PRODUCTNAME,DE_SETTLEMENTCAPACITY_PRICE_[EUR/MW]"
    rows = ["2020-06-30,2020-06-30,FCR,NEGPOS_00_24,48", *(f"2020-07-01,2020-07-01,FCR,NEGPOS_{b},12" for b in BLOCKS)]
    assert windstore.read_reserves(written(tmp_path, "fcr.csv", header, rows)).fcr.tolist() == [2] * 24 + [3] * 24
    weekly = written(tmp_path, "fcr.csv", header, ["2019-01-07,2019-01-13,FCR,NEGPOS_00_24,48", *rows])
    with pytest.raises(windstore.InputError, match="line 2: this product lasts for several days"):
        windstore.read_reserves(weekly)


def test_british_blocks_are_stamped_in_utc_and_follow_londons_clock(tmp_path):
    edges = ["2024-03-30T19:00:00", "2024-03-30T23:00:00", "2024-03-31T02:00:00", "2024-03-31T06:00:00"]
    rows = [
        f"{product},Response,{start},{end},900,{sign * (number + 1)}"
        for product, sign in (("DCL", 1), ("DRH", -1))
        for number, (start, end) in enumerate(pairwise(edges))
    ]
    header = "auctionProduct,serviceType,deliveryStart,deliveryEnd,clearedVolume,clearingPrice"
    table = windstore.read_reserves(written(tmp_path, "neso.csv", header, rows))
    assert table.dcl.tolist() == (-table.drh).tolist() == [1] * 4 + [2] * 3 + [3] * 4
    assert str(table.index[7]) == "2024-03-31 03:00:00+01:00"


def test_ercots_products_may_be_rows_or_columns(tmp_path):
    rows = ["07/01/2024,01:00,RRS,1,N", "07/01/2024,01:00,REGUP,2,N", "07/01/2024,02:00,REGUP,4,N"]
    header = "DeliveryDate,HourEnding,AncillaryType,MCPC,DSTFlag"
    daily = windstore.read_reserves(written(tmp_path, "daily.csv", header, [*rows, "07/01/2024,02:00,RRS,3,N"]))
    header, rows = "Delivery Date,Hour Ending,Repeated Hour Flag,RRS,REGUP ,ECRS", ["01:00,N,1,2,", "02:00,N,3,4,"]
    yearly = windstore.read_reserves(written(tmp_path, "yearly.csv", header, [f"07/01/2024,{row}" for row in rows]))
    assert daily.equals(yearly) and daily.to_dict("list") == {"rrs": [1, 3], "regup": [2, 4]}
    assert daily.index[0] == pd.Timestamp("2024-07-01T05:00Z")


def test_pjms_prices_are_for_an_hour_and_its_areas_must_be_chosen(tmp_path):
    stamps = [f"8/1/2024 4:0{minute}:00 AM,8/1/2024 12:0{minute}:00 AM" for minute in (0, 5)]
    times = "datetime_beginning_utc,datetime_beginning_ept"
    rows = [f"{stamp},{area},REG,{price},7" for stamp in stamps for area, price in (("PJM_RTO", 24), ("MAD", 30))]
    market = written(tmp_path, "market.csv", f"{times},locale,service,mcp,reg_ccp", rows)
    assert windstore.read_reserves(market, where={"locale": "MAD"}).reg.tolist() == [30, 30]
    with pytest.raises(windstore.InputError, match="--where locale=MAD"):
        windstore.read_reserves(market)
    rows = [f"{stamp},{kind}" for stamp in stamps for kind in ("RTO Primary Reserve,Price,3", "Mileage,Ratio,5")]
    services = written(tmp_path, "services.csv", f"{times},ancillary_service,unit,value", rows)
    assert windstore.read_reserves(services).to_dict("list") == {"rto primary reserve": [3, 3]}


@pytest.mark.parametrize(
    ("unit", "hourly"),
    [
        *(
            (spelling, 48)
            for spelling in ("EUR/MW/h", "(EUR/MW)/h", "€/MW·h", "EUR/(MW*h)", "$/MW-hr", "£/MW per hour")
        ),
        *((spelling, 12) for spelling in ("EUR/MW/4h", "EUR/MW per 4h", "EUR/MW/block", "€/MW per 4 hours")),
        ("$/MW-day", 2),
        ("EUR/kW/h", 48_000),
    ],
)
def test_each_spelling_of_a_unit(unit, hourly):
    blocks = pd.DataFrame({f"fcr [{unit}]": 48.0}, pd.date_range("2024-01-01", periods=6, freq="4h", tz="UTC"))
    assert windstore.read_reserves(blocks).fcr.tolist() == [hourly] * 24


def test_a_price_for_a_mw_alone_is_asked_about_unless_the_rows_are_hours():
    blocks = pd.DataFrame({"fcr [EUR/MW]": 48.0}, pd.date_range("2024-01-01", periods=6, freq="4h", tz="UTC"))
    with pytest.raises(windstore.InputError, match="--unit EUR/MW/h or --unit EUR/MW/block"):
        windstore.read_reserves(blocks)
    assert set(windstore.read_reserves(blocks, unit="EUR/MW/block").fcr) == {12}
    assert set(windstore.read_reserves(blocks.resample("h").ffill()).fcr) == {48}
    assert find_unit("fcr_eur_per_mw") == "EUR/MW"
