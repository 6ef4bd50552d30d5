"""What the tests and the zones are called."""

__all__ = ["CONSISTENCY_NAMES", "TENORS", "TEST_NAMES"]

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
TENORS = {
    "short": "1 to 5 years",
    "medium": "6 to 9 years",
    "ten_year": "10 years",
    "long": "11 to 20 years",
    "very_long": "over 20 years",
}
CONSISTENCY_NAMES = {zone: f"Swaptions on swaps of {tenor}" for zone, tenor in TENORS.items()} | {
    "calls": "Equity calls",
    "spreads": "Credit spreads",
}
