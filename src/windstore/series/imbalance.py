"""Whether a file says that a series is an imbalance price, which is published only after its period.

Patterns are matched against names as `source.key` reduces them: lower case, letters and digits.
"""

import re

from windstore.series.source import key, without_unit
from windstore.series.tables import Table

_IMBALANCE = re.compile(
    r"imbalance(?!market)|balancing(?!authority|area|zone|capacity)|regulating|regulerkraft|reglerpris"
    r"|ausgleichsenergie|rebap|aepschätzer|aepmodul|onbalans|obalans|ubalan[cs]|tasesähkö|tasepoikkeama"
    r"|[ée]carts|desv[ií]o|sbilanciament|niezbilansowan|odchylk"
    r"|system(buy|sell)price|cashout|activationprice|price(shortage|surplus|dispatch)|^bg(long|short)"
)
_BARE_NAMES = re.compile(
    r"s[bs]p|aep|imb(al)?(price)?|long|short|afnemen|invoeden|takefromsystem|feedintosystem"
    r"|pricefor(consumption|generation)|pre(positif|n[ée]gatif)"
)
_OTHER_MARKET = re.compile(r"dayahead|spot|intraday|realtime|^(da|rt|id[13])(price)?$|lb?mp")
# Columns that give away a table whose price has a plain name: SMARD's, Elexon's and ENTSO-E's.
_TELLTALE = re.compile(r"nettoeinnahmen|netincome|netimbalancevolume|imbalancesettlementperiod|imbalancepricecategory")


def is_imbalance_price(table: Table, column: str) -> bool:
    """By the column's name. If that names no market, by the labels of its rows, the titles or the publisher."""
    names = [column, *table.preamble.aliases.get(column, [])]
    if any(_IMBALANCE.search(key(name)) or _BARE_NAMES.fullmatch(without_unit(name)) for name in names):
        return True
    chosen = [label for kept in table.spec.where.values() for label in ([kept] if isinstance(kept, str) else kept)]
    if any(_OTHER_MARKET.search(without_unit(name)) for name in (*names, *map(str, chosen))):
        return False
    if any(_IMBALANCE.search(key(text)) for text in (*chosen, *table.preamble.titles)):
        return True
    is_british = table.publisher.name == "Great Britain" and without_unit(column) == "systemprice"
    return is_british or any(_TELLTALE.match(key(name)) for name in table.columns)
