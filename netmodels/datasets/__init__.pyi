from .registry import catalogue as catalogue
from .registry import load as load
