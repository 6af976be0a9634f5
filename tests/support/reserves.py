"""Reserve prices in the layouts of regelleistung.net, with numbers of our own."""

BLOCKS = [f"{hour:02}_{hour + 4:02}" for hour in range(0, 24, 4)]


def written(folder, name, header, rows):
    (folder / name).write_text("\n".join([header, *rows]) + "\n")
    return folder / name


def fcr_file(folder, days=("26.10.2025",)):
    """Each block pays 60, and a second tender 999."""
    header = "DATE_FROM;DATE_TO;PRODUCT_TYPE;TENDER_NUMBER;PRODUCTNAME;CROSSBORDER_SETTLEMENTCAPACITY_PRICE_[EUR/MW]"
    rows = [f"{day};{day};FCR;1;NEGPOS_{block};1,5;60,0" for day in days for block in BLOCKS]
    rows += [f"{days[0]};{days[0]};FCR;2;NEGPOS_00_04;1,5;999"]
    return written(folder, "fcr.csv", f"{header};GERMANY_SETTLEMENTCAPACITY_PRICE_[EUR/MW]", rows)


def afrr_file(folder, days=("26.10.2025",), unit="(EUR/MW)/h", name="afrr.csv"):
    prices = ";".join(f"GERMANY_{kind}_CAPACITY_PRICE_[{unit}]" for kind in ("MARGINAL", "AVERAGE"))
    sides = {"POS": "8,0", "NEG": "2,0"}
    rows = [f"{day};{day};aFRR;{side}_{block};99;{sides[side]}" for day in days for side in sides for block in BLOCKS]
    return written(folder, name, f"DATE_FROM;DATE_TO;TYPE_OF_RESERVES;PRODUCT;{prices}", rows)
