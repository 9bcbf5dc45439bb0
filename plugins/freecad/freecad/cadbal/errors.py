"""The one exception that users are meant to see."""


class BalanceError(Exception):
    """What went wrong, in words for the user."""
