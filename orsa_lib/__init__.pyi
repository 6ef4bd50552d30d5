# The names that `orsa_lib` offers. Type checkers read this file, and so does `__init__.py`.
from .assembly.balance_sheet import opening as opening
from .calc.init import init_from_return as init_from_return
from .calc.stress import stress as stress
from .errors import InputError as InputError
from .inputs.business.triangles import read_triangle as read_triangle
from .inputs.case import Case as Case
from .inputs.case import load_case as load_case
from .inputs.check import check_case as check_case
from .inputs.scaffold import init_case as init_case
from .nonlife.chain_ladder import chain_ladder as chain_ladder
from .report.build import build_report as build_report
from .report.runs.compare import compare_runs as compare_runs
from .report.runs.verify import verify_run as verify_run
from .studies.projection import base_outcome as base_outcome
from .studies.projection import central_outcome as central_outcome

__version__: str
