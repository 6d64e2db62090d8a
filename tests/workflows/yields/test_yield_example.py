from pathlib import Path


def test_the_example_opens_with_its_answer(windmon):
    case = Path(__file__).parents[3] / "examples" / "yield" / "case.toml"
    outcome = windmon("yield", case, "--compare", "--sensitivity")
    assert "MWh a year net, by sam-weibull" in outcome.out.splitlines()[0]
    assert "wakes (jensen)" in outcome.out
