from .experiment import Experiment as Experiment
from .runner import simulate as simulate
from .sweep import Sweep as Sweep
from .sweep import load_sweep as load_sweep
