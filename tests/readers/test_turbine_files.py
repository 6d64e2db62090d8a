import numpy as np
import pytest

from monitor.errors import InputError
from monitor.portfolio.turbines import TurbineGroup
from monitor.readers.layout import read_layout
from monitor.readers.power_curve import read_power_curve, read_turbine_file
from monitor.readers.srw import read_srw
from monitor.readers.turbine_library import library, library_turbine
from monitor.workflows.yields.turbines import turbine_facts, turbine_type

SRW_HEAD = "site\nsimulated\nPressure,Speed\natm,m/s\n80,80\n"


@pytest.mark.parametrize(
    "text",
    [
        "speed_ms,power_kw\n3,0\n7.5,800.5\n25,2000\n",
        "Our turbine\n\nWind speed (m/s);Power (kW)\n3;0\n7,5;800,5\n\n25;2.000\n",
        "Power [W]\tWind Speed [m/s]\n2000000\t25\n800500\t7.5\n-900\t3\n",
        "Speed,Power\nm/s,MW\n3,0\n7.5,0.8005\n25,2\nTotal,2.8005\n",
        "speed_kmh,power_mw,thrust\n10.8,0,\n27,0.8005,\n90,2,\n",
    ],
)
def test_a_curve_is_the_same_in_any_dialect_unit_and_order(written, text):
    curve = read_power_curve(written(text))
    assert curve.speed_ms == pytest.approx([3, 7.5, 25])
    assert curve.power_kw == pytest.approx([0, 800.5, 2000])
    assert curve.thrust is None


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("3,0\n8,800000\n25,2000000", "row 4: 2,000,000 kW .* in W"),
        ("3,0\n8,\n25,2000", "row 3: power_kw is missing"),
        ("3,0\n8,800\n8,900\n25,2000", "row 4: 8 m/s is listed twice"),
        ("3,0\n7,5,800\n25,2000", "row 3: has more cells"),
        ("10,0\n30,800\n90,2000", "row 4: 90 m/s"),
        ("3,0\n8,0\n25,0", "power at some"),
    ],
)
def test_an_impossible_curve_is_refused_by_row(written, rows, message):
    with pytest.raises(InputError, match=message):
        read_power_curve(written(f"speed_ms,power_kw\n{rows}\n"))


def test_a_wtg_gives_each_density_between_its_cut_in_and_cut_out(written):
    def table(density, watts):
        points = "".join(
            f'<DataPoint WindSpeed="{speed}" PowerOutput="{speed * watts}" ThrustCoEfficient="0.7"/>'
            for speed in (2, 10, 26)
        )
        strategy = '<StartStopStrategy LowSpeedCutIn="4" HighSpeedCutOut="25"/>'
        return f'<PerformanceTable AirDensity="{density}">{strategy}<DataTable>{points}</DataTable></PerformanceTable>'

    text = f'<WindTurbineGenerator RotorDiameter="90">{table(1.0, 8e4)}{table(1.225, 1e5)}</WindTurbineGenerator>'
    file = read_turbine_file(written(text, "a.wtg"))
    assert [(curve.density, curve.power_kw.tolist()) for curve in file.curves] == [
        (1.225, [400, 1000, 2500]),
        (1.0, [320, 800, 2000]),
    ]
    with pytest.raises(InputError, match="not valid XML"):
        read_turbine_file(written(text[:-30], "a.wtg"))
    with pytest.raises(InputError, match="document type"):
        read_turbine_file(written(f'<!DOCTYPE a [<!ENTITY b "c">]>{text}', "a.wtg"))


def test_a_layout_may_be_in_degrees_with_names(written):
    layout = read_layout(written("Turbine;Lat;Lon\nT1;48,4569;5,5847\nT2;48,4497;5,5869\n"))
    assert (layout.in_degrees, layout.names) == (True, ("T1", "T2"))
    assert layout.positions.tolist() == [[5.5847, 48.4569], [5.5869, 48.4497]]


def test_an_srw_of_a_leap_year_loses_29_february_and_its_pressure_becomes_pascals(written):
    rows = "".join(f"1013.25,{9 if hour // 24 == 59 else 5}\n" for hour in range(8784))
    columns = read_srw(written(SRW_HEAD + rows, "a.srw"))
    assert columns["speed_ms"][80].tolist() == [5] * 8760
    assert np.unique(columns["pressure_pa"][80]) == pytest.approx([101_325])


@pytest.mark.parametrize(
    ("rows", "message"), [("1,5\n" * 8000, "8,000 rows"), ("1,5\n1,-999\n" + "1,5\n" * 8758, "line 7, Speed: -999")]
)
def test_a_faulty_srw_is_refused(written, rows, message):
    with pytest.raises(InputError, match=message):
        read_srw(written(SRW_HEAD + rows, "a.srw"))


def test_the_library_has_over_fifty_real_curves_and_every_type_is_usable():
    assert sum(each.curve is not None for each in library()) >= 50
    assert all(turbine_type(TurbineGroup(type=each.type)).curves[0].cut_out_ms >= 20 for each in library())


def test_a_misspelt_type_gets_the_nearest_names():
    assert library_turbine("vestas v90-2000").type == "V90/2000"
    with pytest.raises(InputError, match="nearest types are V90/2000"):
        library_turbine("V90/200")


def test_a_mixed_farms_facts_are_weighted_by_capacity(written):
    layout = str(written("x_m,y_m\n0,0\n500,0\n"))
    facts = turbine_facts(
        [
            TurbineGroup(type="V90/2000", hub_height_m=100, layout=layout),
            TurbineGroup(rated_kw=1000, rotor_m=60, hub_height_m=50),
        ]
    )
    assert (facts.count, facts.capacity_kw, facts.hub_height_m) == (3, 5000, 90)
    assert facts.specific_power_w_m2 == pytest.approx(0.8 * 314.38 + 0.2 * 353.68, abs=0.01)
    assert turbine_facts([TurbineGroup(count=2)]).capacity_kw is None
