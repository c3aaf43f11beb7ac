"""Lengths and areas, rounded for reading."""


def distance(metres: float) -> str:
    """Give it the value as it is: rounded twice, it would differ from place to place."""
    metres = round(metres, 3)  # What is less is rounding.
    return f"{metres / 1000:,.1f} km" if metres >= 2000 else f"{_rounded(metres)} m"


def area(square_metres: float) -> str:
    return (
        f"{square_metres / 1e6:,.2f} km²"
        if square_metres >= 1e6
        else f"{_rounded(square_metres)} m²"
    )


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
