from .fitting import RootsFit as RootsFit
from .fitting import fit as fit
from .simulation import simulate as simulate
from .widgets import explore as explore
