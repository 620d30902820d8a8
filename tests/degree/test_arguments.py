"""Whatever is passed gives a result or a clear refusal, and never compiles a kernel again."""

import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netmodels as nm
from netmodels.core.errors import collect_doubts

VALUES = np.repeat([1, 2, 3, 4, 6, 9, 15, 40], [400, 120, 50, 25, 15, 8, 5, 2])
MODEL = {"eta": 0.5, "new_edges": [0, 1], "mean_old_edges": 1}
CALLS = [
    (nm.degree.fit, {"data": VALUES, "method": "plugin", "order": 1, "mode": "total", "rng": 1}),
    (nm.degree.power_law, {"data": VALUES, "discrete": "auto", "xmin": "auto", "xmax": None, "distance": "left"}),
    (nm.degree.tail, {"data": VALUES, "cutoff": "ks"}),
    (nm.degree.simulate, {"n_nodes": 20, "new_edges": [0, 1], "old_edges": [1], "preference": 0.5}),
    (nm.degree.pmf, {"degrees": [1, 2], **MODEL}),
    (nm.degree.sf, {"degrees": [1, 2], **MODEL}),
]
ODD = [None, True, -1, 0, 2, 0.5, 1e300, 2**70, np.nan, np.inf, "", "x", [], [1], (3, 1), [[1]], [None, 2], {}, VALUES]


@pytest.mark.parametrize(("function", "arguments"), CALLS, ids=[function.__name__ for function, _ in CALLS])
def test_odd_arguments_give_only_input_errors(function, arguments):
    refused = 0
    for name in arguments:
        for value in ODD:
            try:
                with collect_doubts():
                    function(**arguments | {name: value})
            except nm.InputError:
                refused += 1
    assert refused > len(arguments) * len(ODD) / 2


@settings(max_examples=10)
@given(st.randoms(use_true_random=True), st.sampled_from([np.int16, np.uint32, np.float32, object]))
def test_the_order_and_type_of_values_change_nothing(random, dtype):
    shuffled = np.array(random.sample(list(VALUES), len(VALUES)), dtype=dtype)[::-1]
    pd.testing.assert_frame_equal(nm.degree.tail(shuffled), nm.degree.tail(VALUES))
    pd.testing.assert_frame_equal(nm.degree.power_law(shuffled).to_frame(), nm.degree.power_law(VALUES).to_frame())


def test_no_kernel_is_compiled_twice():
    for data in (VALUES, VALUES.astype(np.int32)[::-1], pd.Series(VALUES, dtype="float32"), list(VALUES)):
        for options in ({}, {"xmin": 2, "xmax": np.int32(30)}, {"xmin": (1, 4), "discrete": False}):
            law = nm.degree.power_law(data, **options)
            assert law.gof(replicates=2, rng=1).replicates == len(law.draw(2, rng=1)) == 2
        nm.degree.tail(data, cutoff="ks")
        nm.degree.fit(data, order=np.int8(1)).bootstrap(replicates=2, rng=1)
        nm.degree.pmf(data, eta=0, new_edges=np.array([1, 0], np.int8)[::-1], mean_old_edges=1)
    for preference in (1, np.float32(0.5), [0, 1, 0.5]):
        nm.degree.simulate(np.int16(9), new_edges=[0.5, 0.5], old_edges=(1,), preference=preference)
    modules = [module for name, module in sys.modules.items() if name.startswith("netmodels.degree.")]
    kernels = {name: item for module in modules for name, item in vars(module).items() if hasattr(item, "py_func")}
    assert "scan" in kernels and [name for name, item in kernels.items() if len(item.signatures) > 1] == []


def test_counts_beyond_32_bits():
    few, many = (nm.Histogram([1, 2, 3, 7], np.array([800, 120, 50, 30]) * scale) for scale in (1, 10**10))
    assert nm.degree.power_law(many, xmin=1).exponent == pytest.approx(nm.degree.power_law(few, xmin=1).exponent)
    np.testing.assert_allclose(*(nm.degree.fit(data, order=1).params for data in (few, many)), atol=1e-6)


def test_sizes_beyond_the_limits_are_refused():
    growth, law = nm.degree.fit(VALUES, order=1), nm.degree.power_law(VALUES)
    for method in (growth.gof, growth.bootstrap, growth.simulate, law.gof, law.bootstrap, law.simulate):
        with pytest.raises(nm.InputError, match="1,000,000"):
            method(replicates=10**12)
    with pytest.raises(nm.InputError, match="200,000,000"):
        law.draw(10**9)
    with pytest.raises(nm.InputError, match="Raise xmin"):
        nm.degree.power_law(nm.Histogram([1.5, 2, 9], [10**12, 10**11, 10**9])).gof()
