"""Results as JSON, for the command line's `--json`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from iagraph.formats import documents
from iagraph.formats.certificate_json import write_certificate
from iagraph.formats.documents import Document
from iagraph.model.names import name_key

if TYPE_CHECKING:
    from iagraph.planning.plan import Plan
    from iagraph.properness.result import PropernessResult
    from iagraph.solvers.solution import Solution


def write_properness(result: PropernessResult) -> Document:
    return documents.header("check") | {
        "proper": result.proper,
        "deficit": result.deficit,
        "violating_nodes": list(map(name_key, result.violating_nodes)),
        "method": result.method,
        "certificate": write_certificate(result.certificate),
    }


def write_plan(plan: Plan) -> Document:
    return documents.header("plan") | {
        "planner": plan.planner,
        "streams": plan.streams,
        "planned_streams": plan.planned_streams,
        "removals": [vars(removal) for removal in plan.removals],
        "bounded": list(map(name_key, plan.bounded)),
        "tx_spaces": [documents.write_matrix(space.basis) for space in plan.tx_spaces],
        "rx_spaces": [documents.write_matrix(space.basis) for space in plan.rx_spaces],
    }


def write_solution(solution: Solution) -> Document:
    return documents.header("solution") | {
        "streams": solution.streams,
        "verified": solution.verified,
        "planned_streams": solution.planned_streams,
        "verified_streams": solution.verified_streams,
        "snr_db": solution.snr_db,
        "sum_rate": solution.sum_rate,
        "rates": None if solution.snr_db is None else solution.rates().tolist(),
        "leakage": solution.leakage,
        "uncut_leakage": solution.uncut_leakage,
        "worst_leakage": solution.worst_leakage.tolist(),
        "conditioning": solution.conditioning.tolist(),
        "solver": solution.solver,
        "stop_reason": solution.stop_reason,
        "iterations": solution.iterations,
        "precoders": [documents.write_matrix(v) for v in solution.precoders],
        "decorrelators": [documents.write_matrix(u) for u in solution.decorrelators],
    }
