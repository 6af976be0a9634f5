"""Each publisher's conventions. The reader itself knows no publisher.

Patterns are matched against column names as `source.key` reduces them: lower case, letters and digits.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from windstore.series.source import key


@dataclass(frozen=True)
class Publisher:
    """`signature` lists patterns that must all be found in `title#|column|column|`."""

    name: str
    signature: tuple[str, ...] = ()
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    utc_column: str = ""  # is in UTC although its name does not say so
    ends_period: str = ""  # a time or hour column that gives the end of its period
    dispatch_ends_period: bool = False  # stamps less than an hour apart end their period
    dispatch_minutes: int | None = None  # the grid onto which stamps less than an hour apart are averaged
    main: str = ""  # the series, where the other columns are only its parts
    price: str = ""
    power: str = ""
    reserve: str = ""  # the price for holding reserve, where the products are in rows
    reserve_unit: str = ""  # where that price states none, or only a price for a MW
    price_unit: str = ""
    power_unit: str = ""
    misnamed: tuple[str, str, str] = ("", "", "")  # a column, another that gives it away, and the first one's true unit
    intervals_per_hour: int = 0  # where intervals within an hour are numbered
    superseded: str = ""  # a column that is False in rows replaced by a later version
    numbered_date: str = ""  # of several dates, the one whose periods are numbered
    period_minutes: int | None = None  # where periods within a day are numbered
    hour_25_is_repeated: str = ""  # a column whose 25 is the second hour ending 02, and not the day's last
    always_24_hours: bool = False  # every day has 24 rows, even when the clocks change
    stamps_within_hour: bool = False  # an hour's value is stamped with some minute of that hour
    typical_year: bool = False  # each month is taken from another year


PLAIN = Publisher("plain")

_NYISO = Publisher("NYISO", (), "America/New_York", "mdy", dispatch_minutes=5, price_unit="$/MWh", power_unit="MW")
_ERCOT = Publisher(
    "ERCOT",
    (),
    "America/Chicago",
    "mdy",
    ends_period="deliveryhour",
    intervals_per_hour=4,
    main="settlementpointprice|lmp",
    price="settlementpointprice|lmp|.*systemlambda|mcpc",
    reserve_unit="$/MW/h",
    price_unit="$/MWh",
    power_unit="MW",
)
_ISONE = Publisher(
    "ISO New England",
    (),
    "America/New_York",
    "mdy",
    main="locationalmarginalprice|lmp",
    price="locationalmarginalprice|(da|rt)?lmp",
    price_unit="$/MWh",
)
_ISONE_WORKBOOK = replace(
    _ISONE, always_24_hours=True, ends_period="hour", power="(da|rt)?dema?n?d|sys(tem)?load", power_unit="MW"
)
_SMARD = Publisher("SMARD", (), "Europe/Berlin")
_CAISO = Publisher("CAISO", (), "America/Los_Angeles", "mdy", reserve="mw|prc|value")
_ENTSOE = Publisher("ENTSO-E", date_order="dmy")
_PVGIS = Publisher("PVGIS", decimal=".", utc_column="time", main="p", power_unit="W", stamps_within_hour=True)
_NORD_POOL = Publisher("Nord Pool", (), "Europe/Oslo", "dmy")

PUBLISHERS = (
    replace(
        _NYISO,
        signature=(r"timestamp\||\|easterndatehour\|", r"(lbmp[a-z]*|mwhr)\|", r"ptid\||\|(zone)?name\|"),
        dispatch_ends_period=True,
        main="lbmpmwhr?|[a-z]*lbmp",
        price=".*lbmp.*|marginalcost.*",
    ),
    replace(
        _NYISO,
        signature=(r"\|timestamp\|", r"\|fuelcategory\|"),
        dispatch_ends_period=True,
        misnamed=("genmwh", "fuelcategory", "MW"),
    ),
    replace(_NYISO, signature=(r"\|timestamp\|", r"\|ptid\||\|capitl\|"), power="(integrated)?load"),
    replace(_ISONE, signature=(r"#\|h\|",)),
    replace(_ISONE, signature=(r"\|hourending\|", r"\|locationid\|")),
    replace(_ISONE_WORKBOOK, signature=(r"\|hrend\|", r"\|((da|rt)(lmp|demand)|systemload)\|")),
    replace(_ISONE_WORKBOOK, signature=(r"\|date\|hour\|", r"\|(dademd|drybulb|sysload)\|")),
    replace(_ERCOT, signature=(r"\|scedtimestamp\|",), dispatch_minutes=5),
    replace(_ERCOT, signature=(r"\|(deliverydate|operday|operatingday)\|", r"\|(dstflag|repeat(ed)?hourflag)\|")),
    replace(_ERCOT, signature=(r"\|deliverydate\|", r"\|settlementpoint|\|ancillarytype\|")),
    replace(_ERCOT, signature=(r"\|(hour|interval)end(ing)?\|", r"\|(ercot|systemwide|gensystemwide)\|")),
    replace(_ERCOT, signature=(r"\|date\|", r"\|fuel\|", r"\|timeending\|"), power=".*", power_unit="MWh"),
    Publisher(
        "PJM",
        (r"\|datetime(beginning|ending)(utc|ept)\|",),
        "America/New_York",
        "mdy",
        main="totallmp(da|rt)",
        price=".*(lmp|price)(da|rt)",
        price_unit="$/MWh",
        reserve_unit="$/MW/h",
        superseded="rowiscurrent",
    ),
    replace(
        _CAISO,
        signature=(r"\|intervalstarttimegmt\|",),
        main="mw|prc|value",
        misnamed=("mw|prc|value", "lmptype|anctype", "$/MWh"),
        power_unit="MW",
    ),
    replace(_CAISO, signature=(r"\|oprdt\|", r"\|oprhr\|"), ends_period="oprhr", hour_25_is_repeated="oprhr"),
    Publisher(
        "AEMO",
        (r"\|(settlementdate|intervaldatetime)\|", r"\|(region|regionid|duid|rrp|totaldemand|scheduleddemandmw)\|"),
        "Etc/GMT-10",
        ends_period="settlementdate|intervaldatetime",
        price="rrp",
        power="totaldemand|scadavalue",
        price_unit="$/MWh",
        power_unit="MW",
    ),
    replace(_ENTSOE, signature=(r"\|(mtu|isp)(cet|cest|eet|eest|wet|west|utc)*\|",)),
    replace(_ENTSOE, signature=(r"\|time(cet|cest|eet|eest|wet|west|utc)+\|", r"totalload|mw(bzn|cta|cty)")),
    Publisher(
        "Energinet",
        (r"\|(hour|time|minutes\d+)dk\||\|(hour|time|minutes\d+)utc\|(.*\|)?pricearea\|",),
        "Europe/Copenhagen",
    ),
    replace(_NORD_POOL, signature=(r"elspot.*#|nordpool.*#|\|sys\|", r"\|hours\|")),
    replace(_NORD_POOL, signature=(r"\|deliverystartcet\|",)),
    replace(
        _SMARD, signature=(r"\|datumvon\||\|datum\|(anfang\|ende|uhrzeit)\|", "mwh"), date_order="dmy", decimal=","
    ),
    replace(_SMARD, signature=(r"\|(startdate|start|timeofday)\|", r"mwh[a-z]*resolutions\|"), decimal="."),
    Publisher(
        "renewables.ninja",
        (r"renewablesninja.*#|\|time\|localtime\|electricity\|",),
        decimal=".",
        utc_column="time",
        main="electricity",
        power_unit="kW",
    ),
    Publisher("ENTSO-E", (r"#\|start\|end\|", r"\|businesstype\|"), main="quantity|.*priceamount"),
    Publisher(
        "Great Britain",
        (r"\|settlementdate\|", r"\|settlementperiod\|"),
        "Europe/London",
        "dmy",
        numbered_date="settlementdate",
        period_minutes=30,
        price=".*price",
        power="nd|tsd|.*(demand|generation|capacity|flow)",
        price_unit="GBP/MWh",
        power_unit="MW",
    ),
    Publisher(
        "OMIE",
        (r"^(om(ie|el)mercado|marginalpdbc)",),
        "Europe/Madrid",
        "dmy",
        ends_period="hora|periodo",
        price="spain|portugal",
        price_unit="EUR/MWh",
    ),
    Publisher(
        "regelleistung.net",
        (r"\|datefrom\|", r"\|dateto\|", "capacityprice"),
        "Europe/Berlin",
        "dmy",
        reserve="(germany|de)(settlement|average)capacityprice.*",
        reserve_unit="EUR/MW/block",
    ),
    Publisher(
        "NESO",
        (r"\|auctionproduct\|", r"\|deliverystart\|"),
        "Europe/London",
        "dmy",
        utc_column="delivery(start|end)",
        reserve_unit="GBP/MW/h",
    ),
    Publisher("MISO", (r"\|node\|type\|value\|", r"\|hourending\|"), "UTC-5", "mdy", price=".*", price_unit="$/MWh"),
    Publisher("Octopus", (r"\|valueexcvat\|", r"\|validfrom\|"), price="value(exc|inc)vat", price_unit="p/kWh"),
    replace(_PVGIS, signature=(r"\|time\|", r"\|hsun\||pvgis.*#\|time\|p\|")),
    replace(_PVGIS, signature=(r"\|timeutc\|t2m\|rh\|gh\|",), typical_year=True),
    Publisher("PVWatts", (r"\|acsystemoutputk?w\|",), main="acsystemoutputk?w"),
    Publisher("JEPX", (r"\|時刻コード\|",), "Asia/Tokyo", period_minutes=30, price="システムプライス.*"),
    Publisher(
        "RTS-GMLC", (r"\|year\|month\|day\|period\|(\d+[a-z]+\d+\||1\|2\|3\|$)",), "UTC", power=".*", power_unit="MW"
    ),
    Publisher("gridstatus", (r"\|intervalstart(utc|local)?\|", r"\|intervalend"), main="lmp|spp", price="lmp|spp"),
)


# Files with no header, by their first line.
UNNAMED_COLUMNS = dict.fromkeys(
    ["marginalpdbc", "marginalpdbcpt"], ("Year", "Month", "Day", "Period", "Portugal", "Spain")
)


def recognise(titles: Sequence[str], columns: Sequence[str]) -> Publisher:
    text = f"{key(' '.join(titles))}#|{'|'.join(map(key, columns))}|"
    fits = (publisher for publisher in PUBLISHERS if all(re.search(part, text) for part in publisher.signature))
    return next(fits, PLAIN)


def matching(pattern: str, columns: Iterable[str]) -> list[str]:
    return [column for column in columns if matches(pattern, column)]


def matches(pattern: str, column: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, key(column)))
