from . import scenarios as scenarios
from .formats.channel_files import load_channels as load_channels
from .formats.storage import load_certificate as load_certificate
from .formats.storage import load_network as load_network
from .formats.storage import save as save
from .model.channels import Channels as Channels
from .model.errors import InputError as InputError
from .model.errors import LimitError as LimitError
from .model.graph import ConstraintGraph as ConstraintGraph
from .model.links import Links as Links
from .model.network import Network as Network
from .model.sampling import random_channels as random_channels
from .model.subspace import Subspace as Subspace
from .planning.pipeline import PlannedSolution as PlannedSolution
from .planning.pipeline import align as align
from .planning.plan import Plan as Plan
from .planning.stage_one import stage_one as stage_one
from .properness.auto import warm_up as warm_up
from .properness.certificate import Certificate as Certificate
from .properness.check import check_properness as check_properness
from .properness.evidence import find_flaw as find_flaw
from .properness.evidence import verify as verify
from .properness.result import PropernessResult as PropernessResult
from .solvers.solution import Solution as Solution
from .solvers.solution import evaluate as evaluate
from .solvers.solve import solve as solve

__version__: str
