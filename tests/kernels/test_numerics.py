import importlib
import math
import pkgutil

import numpy as np
import pytest
from numba.extending import is_jitted
from scipy import integrate, special, stats

from metocean_dist import kernels
from metocean_dist.kernels import compiler
from metocean_dist.kernels.gamma import lower_gamma, upper_gamma
from metocean_dist.kernels.random import draw_bits, draw_uniform, stream_key

POINTS = [1e-4, 0.3, 0.999, 1.0, 4.0, 60.0]


@pytest.mark.parametrize("order", [1.0, 1.7, 4.5, 21.0])
def test_lower_gamma_equals_scipy(order):
    expected = special.gammainc(order, POINTS) * special.gamma(order)
    np.testing.assert_allclose([lower_gamma(order, x) for x in POINTS], expected, rtol=1e-12)


@pytest.mark.parametrize("order", [-2.5, -1.0, -1e-9, 0.0, 0.6])
def test_upper_gamma_equals_its_integral(order):
    def integral(x):
        return integrate.quad(
            lambda u: math.exp(order * u - math.exp(u)), math.log(x), 7, epsabs=0, epsrel=1e-12
        )[0]

    np.testing.assert_allclose(
        [upper_gamma(order, x) for x in POINTS], [integral(x) for x in POINTS], rtol=1e-10
    )


def test_the_generator_is_splitmix64():
    # The first two numbers of the reference implementation, from a state of zero.
    found = [draw_bits(np.uint64(0), position) for position in range(2)]
    assert found == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]


def test_draws_are_uniform():
    key = stream_key(1, "test")
    assert stats.kstest([draw_uniform(key, n) for n in range(20_000)], "uniform").pvalue > 0.01


def test_every_kernel_releases_the_gil():
    modules = pkgutil.iter_modules(kernels.__path__, f"{kernels.__name__}.")
    members = [x for module in modules for x in vars(importlib.import_module(module.name)).values()]
    compiled = list(filter(is_jitted, members))
    assert len(compiled) > 20
    assert all(each.targetoptions["nogil"] for each in compiled)


def test_kernels_go_uncached_where_nothing_can_be_written(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(compiler, "cache_folder", compiler.cache_folder.__wrapped__)
    assert compiler.cache_folder() is None
    assert compiler.kernel(lambda x: 1 / x)(0.0) == math.inf
