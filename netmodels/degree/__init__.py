"""What the degrees alone say: the strength of preferential attachment, and whether the tail is a power law."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
