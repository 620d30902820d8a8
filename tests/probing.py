"""Ways to probe a family from outside: odd arguments, and the compilations that they cause."""

import contextlib
import math
import sys

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import netmodels as nm
from netmodels.core.errors import collect_doubts

JUNK = [None, True, -1, 0, 2.5, 1e300, 10**30, math.nan, math.inf, "", "x", b"x", [], [1, "x"], [[1]], (None, 1), {}]
JUNK += [{"x": 1}, np.arange(3), np.zeros((2, 2)), pd.Series([1.5]), pd.DataFrame({"x": [1]}), 1j, object()]


def mangled(names):
    """One of the arguments, named with spaces between, with an odd value, as a dict."""
    return st.builds(lambda name, value: {name: value}, st.sampled_from(names.split()), st.sampled_from(JUNK))


def result_or_refusal(function, *data, **options):
    """The result, or None after an InputError. Any other exception escapes."""
    with collect_doubts(), contextlib.suppress(nm.InputError):
        return function(*data, **options)


def assert_only_refusals(calls, values):
    """Try each value for each argument. `calls` maps a function to its usual arguments and the names to vary."""
    crashes = []
    for call, (usual, names) in calls.items():
        for name in names.split():
            for value in values:
                try:
                    result_or_refusal(call, **usual | {name: value})
                except Exception as error:
                    crashes.append(f"{call.__name__}({name}={value!r}): {error!r}")
    assert not crashes, "\n".join(crashes)


def signatures(family):
    """How many times each loaded kernel of a family has been compiled."""
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(f"netmodels.{family}.")]
    kernels = [value for module in modules for value in vars(module).values() if hasattr(value, "signatures")]
    return {kernel.py_func.__qualname__: len(kernel.signatures) for kernel in kernels}
