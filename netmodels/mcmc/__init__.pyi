from .convergence import diagnose as diagnose
from .sampling import Chains as Chains
from .sampling import sample as sample
