from monitor.wording import number, percent


def test_a_figure_has_its_unit_and_sign_and_no_negative_zero():
    assert number(-12345.67, 1, "MWh") == "-12,345.7 MWh"
    assert [percent(each, signed=True) for each in (0.021, -0.021, -0.0001)] == ["+2.1 %", "−2.1 %", "+0.0 %"]


def test_a_missing_figure_is_a_dash_without_a_unit():
    assert {number(None, unit="MWh"), number(float("nan")), percent(None), percent(float("nan"))} == {"–"}
