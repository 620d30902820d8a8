from .fitting import fit as fit
from .rate_fitting import SenderRateFit as SenderRateFit
from .rate_fitting import sender_rate as sender_rate
from .results import EventsFit as EventsFit
from .simulation import simulate as simulate
from .widgets import explore as explore
