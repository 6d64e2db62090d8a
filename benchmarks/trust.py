"""Whether the verdict and the exceedance levels hold on real farms. docs/validation.md has the table."""

from benchmarks import _trust_risk, _trust_verdict
from benchmarks.measuring import Figure, print_figures


def measure() -> list[Figure]:
    return [*_trust_verdict.measure(), *_trust_risk.measure()]


if __name__ == "__main__":
    print_figures(measure())
