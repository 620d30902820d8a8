"""Helpers that the tests of every family share."""

import functools
import json
import os
from pathlib import Path

import pandas as pd
import pytest

import netmodels as nm
from netmodels.core.encoding import fingerprint

ROOT = Path(__file__).resolve().parent.parent


def skip_unless_ci(reason):
    """Skip for want of data or of a program. CI must have them all."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@functools.cache
def reference(family):
    """A family's test values, from brute force and from other programs."""
    return json.loads((ROOT / "tests" / "reference" / f"{family}.json").read_text(encoding="utf-8"))


def check_fit(fit, folder):
    """Assert that `fit` displays, exports and survives saving. Return the reopened fit."""
    fit.save(folder / "fit.zip")
    reopened = nm.load_fit(folder / "fit.zip")
    assert type(reopened) is type(fit)
    assert fingerprint(reopened) == fingerprint(fit)
    pd.testing.assert_frame_equal(reopened.to_frame(), fit.to_frame())
    for export in ("__str__", "to_html", "to_markdown", "to_latex", "to_csv"):
        text = getattr(fit.summary(), export)()
        assert text and text == getattr(reopened.summary(), export)()
    return reopened
