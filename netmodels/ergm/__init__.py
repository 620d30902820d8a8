"""Exponential random graph models: exact for small networks, by Monte Carlo for larger ones."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
