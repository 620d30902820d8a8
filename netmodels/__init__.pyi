from . import datasets as datasets
from . import degree as degree
from . import ergm as ergm
from . import growth as growth
from . import mcmc as mcmc
from . import phylo as phylo
from .app.loading import load_fit as load_fit
from .app.reporting import Report as Report
from .app.reporting import report as report
from .core.cluster import slurm as slurm
from .core.comparison import compare as compare
from .core.errors import FitError as FitError
from .core.errors import FitWarning as FitWarning
from .core.errors import InputError as InputError
from .core.studies import study as study
from .data.histogram import Histogram as Histogram
from .data.network import Network as Network
from .data.network_reader import read_network as read_network
from .data.network_reader import read_networks as read_networks
from .data.table_reader import read_table as read_table
from .data.tree_reader import read_trees as read_trees
from .data.trees import Trees as Trees

__version__: str
