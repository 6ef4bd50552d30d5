"""What the tests and the zones are called."""

__all__ = ["CONSISTENCY_NAMES", "TEST_NAMES", "ZONE_NAMES"]

TEST_NAMES = {
    "curve": "Today's curve",
    "deflators": "Deflators",
    "zero_coupons": "Zero-coupon bonds",
    "equity": "Equity",
    "property": "Property",
    "credit_held": "Risky bonds held to maturity",
    "credit_rolled": "Risky bonds rolled yearly",
    "increments": "Returns at later dates",
}
ZONE_NAMES = {
    "short": "Tenors up to 5 years",
    "medium": "Tenors of 6 to 9 years",
    "ten_year": "Tenor of 10 years",
    "long": "Tenors of 11 to 20 years",
    "very_long": "Tenors beyond 20 years",
}
CONSISTENCY_NAMES = {zone: f"Swaptions, {name.lower()}" for zone, name in ZONE_NAMES.items()} | {
    "calls": "Equity calls",
    "spreads": "Credit spreads",
}
