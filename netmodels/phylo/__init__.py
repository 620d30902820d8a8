"""Which genes have a function? Gain and loss along gene trees, from a few annotations."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
