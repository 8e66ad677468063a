"""Tells local clients (the wheelhouse screen) from remote ones ("phones"). Each group has its own limits."""

LOCAL_ADDRESSES = ("127.0.0.1", "::1")


def is_phone(address: str | None) -> bool:
    """`address` is the connection's own. No header is trusted."""
    return address not in LOCAL_ADDRESSES
