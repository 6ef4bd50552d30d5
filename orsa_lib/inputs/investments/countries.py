"""Countries, and the relief that a government's bonds get (Articles 180 and 187)."""

import pandas as pd

from orsa_lib.inputs.tables.words import key

__all__ = ["EEA", "OECD", "country_code", "currency_of", "in_own_currency", "sovereign_kinds"]

_EURO_SINCE = {
    **dict.fromkeys(("AT", "BE", "DE", "ES", "FI", "FR", "IE", "IT", "LU", "NL", "PT"), 1999),
    **{"GR": 2001, "SI": 2007, "CY": 2008, "MT": 2008, "SK": 2009, "EE": 2011, "LV": 2014, "LT": 2015},
    **{"HR": 2023, "BG": 2026},
}
_OTHER_EEA = {"CZ": "CZK", "DK": "DKK", "HU": "HUF", "IS": "ISK", "NO": "NOK", "PL": "PLN", "RO": "RON"}
_OTHER_EEA |= {"SE": "SEK", "BG": "BGN", "HR": "HRK"}
_OTHER_OECD = {"AU": "AUD", "CA": "CAD", "CH": "CHF", "CL": "CLP", "CO": "COP", "CR": "CRC", "GB": "GBP"}
_OTHER_OECD |= {"IL": "ILS", "JP": "JPY", "KR": "KRW", "MX": "MXN", "NZ": "NZD", "TR": "TRY", "US": "USD"}
EEA = frozenset({*_EURO_SINCE, *_OTHER_EEA, "LI"})
OECD = frozenset({*EEA, *_OTHER_OECD})
"""With the members of the EEA that are outside it, whose listed shares are of type 1 too."""
SUPRANATIONAL = ("XA", "EU")
_NAMES = """
    AT Austria, BE Belgium, BG Bulgaria, HR Croatia, CY Cyprus, CZ Czechia, CZ Czech Republic, DK Denmark,
    EE Estonia, FI Finland, FR France, DE Germany, GR Greece, GR EL, HU Hungary, IS Iceland, IE Ireland,
    IT Italy, LV Latvia, LI Liechtenstein, LT Lithuania, LU Luxembourg, MT Malta, NL Netherlands, NO Norway,
    PL Poland, PT Portugal, RO Romania, SK Slovakia, SI Slovenia, ES Spain, SE Sweden, AU Australia,
    BR Brazil, CA Canada, CH Switzerland, CN China, GB United Kingdom, GB UK, JP Japan, MA Morocco, MX Mexico,
    US United States, US USA, XA Supranational issuers, XA Supranational, EU European Union institutions
"""
_BY_NAME = {key(entry.strip()[3:]): entry.strip()[:2] for entry in _NAMES.split(",")}


def country_code(text: str) -> str | None:
    """The two letters of a country given by its code or a common English name; None if it is neither.

    >>> [country_code(text) for text in ("fr", "s2c_GA:DE", "IT - Italy", "United Kingdom", "Ruritania")]
    ['FR', 'DE', 'IT', 'GB', None]
    """
    code = text.rpartition(":")[2].partition(" - ")[0].strip().upper()
    return _BY_NAME.get(key(text)) or (code if len(code) == 2 and code.isalpha() else None)


def currency_of(countries: pd.Series, year: int) -> pd.Series:
    """The currency of each country of the EEA or the OECD; missing for the others."""
    euro = {country: "EUR" for country, since in _EURO_SINCE.items() if since <= year + 1}
    return countries.map({**_OTHER_EEA, **_OTHER_OECD, "LI": "CHF", **euro})


def in_own_currency(countries: pd.Series, currencies: pd.Series, year: int) -> pd.Series:
    """Whether each currency is that of its country. Outside unions, its code starts with the country's."""
    return (currency_of(countries, year) == currencies) | (currencies.str[:2] == countries)


def sovereign_kinds(countries: pd.Series, currencies: pd.Series, home: str, year: int) -> pd.Series:
    """The issuer kind of a central government's bonds. One with no country is exempt only at home.

    A company that reports in a currency from outside the EEA has its own government exempt.
    """
    own = in_own_currency(countries, currencies, year)
    at_home = currencies == home
    exempt = (own & (countries.isin(EEA) | at_home)) | countries.isin(SUPRANATIONAL)
    kinds = pd.Series("corporate", countries.index, dtype=object).mask(own, "other_government")
    return kinds.mask(exempt | ((countries == "") & at_home), "government")
