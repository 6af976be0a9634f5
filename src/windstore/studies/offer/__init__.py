"""Day-ahead offers: fit the rules, then judge them on days that they have not seen."""
