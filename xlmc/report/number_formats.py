"""Excel's number formats for results."""


def fixed(decimals: int) -> str:
    return f"0.{'0' * decimals}".rstrip(".")


def fixed_or_scientific(decimals: int) -> str:
    """For an uncertainty. It is scientific where these decimals would not show two digits."""
    return f"[>={10.0 ** (1 - decimals):.{max(decimals - 1, 0)}f}]{fixed(decimals)};0.0E+00"
