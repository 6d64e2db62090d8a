"""Why a turbine stood or was held back, and where each cause goes in the monthly figures."""

from typing import Literal, TypeAlias, get_args

LossCause: TypeAlias = Literal["fault", "service", "unknown", "derating", "grid", "market", "permit", "weather"]
# Standby is a stop that belongs to normal running, such as untwisting. A code of cause "none" stops nothing.
LogCause: TypeAlias = Literal[LossCause, "standby", "none"]

CAUSES: tuple[LossCause, ...] = get_args(LossCause)
LOG_CAUSES: tuple[LogCause, ...] = get_args(LogCause)
DOWNTIME: tuple[LossCause, ...] = ("fault", "service", "unknown", "derating")
UNEXPLAINED: tuple[LossCause, ...] = ("unknown", "derating")
UNAVAILABLE: tuple[LossCause, ...] = ("fault", "service", "unknown")  # stops that count against time availability

# Where stops overlap, the first of these counts. It is the order of the categories of IEC 61400-26-1.
PRIORITY: tuple[LogCause, ...] = (
    "fault", "service", "grid", "market", "permit", "weather", "derating", "unknown", "standby", "none",
)  # fmt: skip


def number_of(cause: str) -> int:
    """A cause's place in LOG_CAUSES, which is how arrays hold it."""
    return LOG_CAUSES.index(cause)
