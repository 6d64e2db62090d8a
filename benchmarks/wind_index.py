"""Twenty hourly years to a monthly index, on a frozen basis, beside windpowerlib and a bare np.interp."""

import numpy as np
import pandas as pd

from benchmarks.measuring import DATA, Figure, best_seconds, print_figures
from monitor.index.station import IndexSettings, MastPeriod, Site, hub_wind, wind_records
from monitor.index.wind import derive_basis, station_months, wind_index
from monitor.physics.power_curve import generic_curve
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.weather import read_weather
from monitor.series import Weather
from monitor.terrain.neutralise import Mast
from monitor.terrain.sectors import flat_ground

SETTINGS = IndexSettings(generic_curve(400))


def twenty_years() -> Weather:
    weather = read_weather(DATA / "la-haute-borne" / "merra2_la_haute_borne.csv.gz", WeatherOptions()).weather
    rows = slice(*np.searchsorted(weather.time, np.array(["1999", "2019"], dtype="datetime64[s]")))
    return Weather(weather.time[rows], {name: values[rows] for name, values in weather.columns.items()})


def our_chain(weather: Weather, mast: Mast):
    site = Site((MastPeriod(None, mast),))
    basis, _ = derive_basis(["s"], lambda _: wind_records(weather, "UTC"), lambda *_: site, SETTINGS)

    def chain():
        wind = hub_wind(wind_records(weather, "UTC"), basis.members["s"].basis, SETTINGS)
        return wind_index(basis, {"s": station_months(wind, SETTINGS)}).index

    return chain


def windpowerlib_chain(weather: Weather):
    from windpowerlib import density, power_output, temperature, wind_speed

    frame = pd.DataFrame(dict(weather.columns), index=pd.DatetimeIndex(weather.time))
    # Its time grows with the curve's points, so it gets the usual one per m/s.
    speeds, powers = SETTINGS.curve.speed_ms[::10], SETTINGS.curve.power_kw[::10]

    def chain():
        hub = wind_speed.logarithmic_profile(frame.speed_ms, 50, 80, 0.03)
        air = density.ideal_gas(
            frame.pressure_pa, 0, 80, temperature.linear_gradient(frame.temperature_c + 273.15, 2, 80)
        )
        energy = power_output.power_curve(hub, speeds, powers, air, density_correction=True).resample("MS").sum()
        return (100 * energy / energy.mean()).to_numpy()

    return chain


def measure() -> list[Figure]:
    weather = twenty_years()
    plain, rough = (our_chain(weather, Mast(50, 48.4, flat_ground(each))) for each in (0.03, np.linspace(0, 0.5, 12)))
    peer = windpowerlib_chain(weather)
    speeds, curve = weather.column("speed_ms"), SETTINGS.curve
    ours, with_terrain, theirs = best_seconds(plain, 15), best_seconds(rough, 15), best_seconds(peer, 2)
    bare = best_seconds(lambda: np.interp(speeds, curve.speed_ms, curve.power_kw), 15)
    agreement = np.corrcoef(plain(), peer())[0, 1] ** 2
    return [
        Figure(
            "20 hourly years to a monthly index, with density",
            f"{1000 * ours:.0f} ms, {theirs / ours:.0f} times as fast",
            "20 times",
            f"windpowerlib: {1000 * theirs:.0f} ms; R² between the two indices: {agreement:.3f}",
        ),
        Figure(
            "The same with terrain",
            f"{1000 * with_terrain:.0f} ms, {with_terrain / bare:.1f} times as long",
            "within 10 times",
            f"a bare `np.interp`: {1000 * bare:.1f} ms",
        ),
    ]


if __name__ == "__main__":
    print_figures(measure())
