"""What a check finds."""

from dataclasses import dataclass

# Codes, though they read as words: alerts are stored under them, and webhooks and metrics give them.
GOODNESS_FALLING = "goodness falling"
GUARANTEE_AT_RISK = "guarantee at risk"
WARRANTY_AT_RISK = "warranty at risk"
PRODUCTION_LATE = "production late"
TURBINE_BEHIND = "turbine behind"
WEATHER_STALE = "weather stale"
STATION_STEP = "station step"
APPROVAL_NEEDED = "approval needed"
FILE_REFUSED = "file refused"
FILE_HELD = "file held"
DELIVERY_FAILING = "delivery failing"
JOB_FAILED = "job failed"

KINDS = (
    GOODNESS_FALLING, GUARANTEE_AT_RISK, PRODUCTION_LATE, WEATHER_STALE, STATION_STEP, APPROVAL_NEEDED, FILE_REFUSED,
    FILE_HELD, DELIVERY_FAILING, JOB_FAILED, TURBINE_BEHIND, WARRANTY_AT_RISK,
)  # fmt: skip


@dataclass(frozen=True)
class Finding:
    """An alert starts at one limit and holds down to a lower, so a figure near the limit does not raise it monthly."""

    kind: str
    subject: str
    name: str
    message: str  # how things stand, good or bad
    starts: bool
    holds: bool

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, self.subject, self.name
