import numpy as np
import pytest
from scipy import stats

from monitor.errors import InputError
from monitor.physics.profile import ROUGHNESS_CLASSES_M, log_law, shear_exponent
from monitor.physics.weibull import FITS, Weibull, fit_maximum_likelihood, histogram


def test_the_density_is_that_of_castros_table():
    printed = [0.028, 0.053, 0.074, 0.089, 0.099, 0.101, 0.099, 0.091]
    assert Weibull(2, 8.46).density(np.arange(1.0, 9.0)) == pytest.approx(printed, abs=0.0005)


def test_a_bin_runs_from_half_below_its_centre():
    # Castro, method of bins: 6.50 is in class 7, 8.38 in class 8 and 9.75 in class 10.
    assert np.flatnonzero(histogram(np.array([6.5, 8.38, 9.75]), np.ones(3))).tolist() == [7, 8, 10]


@pytest.mark.parametrize("fit", FITS)
def test_each_fit_finds_a_planted_distribution(fit):
    shape = 2.0 if fit == "rayleigh" else 2.4
    speed = stats.weibull_min(shape, scale=8).ppf((np.arange(20_000) + 0.5) / 20_000)
    found = FITS[fit](speed, np.ones(len(speed)))
    assert (found.shape, found.scale_ms) == pytest.approx((shape, 8), rel=0.01)


def test_maximum_likelihood_agrees_with_scipy_and_takes_weights_as_repeats():
    speed = 7 * np.random.default_rng(1).weibull(1.7, 300)
    repeats = np.arange(300) % 3 + 1
    shape, _, scale = stats.weibull_min.fit(np.repeat(speed, repeats), floc=0)
    found = fit_maximum_likelihood(speed, repeats.astype(float))
    assert (found.shape, found.scale_ms) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize("fit", ["linearised", "least-squares", "maximum-likelihood"])
def test_a_constant_wind_has_no_fit(fit):
    with pytest.raises(InputError, match="hardly vary"):
        FITS[fit](np.full(100, 8.0), np.ones(100))


def test_profiles_by_hand():
    assert log_law(20, 80, ROUGHNESS_CLASSES_M[1]) == pytest.approx(7.88858 / 6.50229, rel=1e-5)
    assert shear_exponent(10, 5, 160, 10) == pytest.approx(0.25)
