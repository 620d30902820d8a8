"""Metropolis-Hastings and Hamiltonian Monte Carlo for any log density, with automatic stopping."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
