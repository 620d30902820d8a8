from .convergence import diagnose as diagnose
from .results import Chains as Chains
from .sampling import sample as sample
