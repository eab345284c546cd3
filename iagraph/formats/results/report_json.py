"""Results as JSON, for the command line's `--json`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from iagraph.feasibility.result import WEIGHTS_ONLY
from iagraph.formats.containers import versioned_json
from iagraph.formats.containers.versioned_json import Document
from iagraph.formats.results.feasibility_json import write_feasibility
from iagraph.formats.results.properness_json import write_properness
from iagraph.formats.topology.network_json import write_network
from iagraph.model.weighted.node_names import name_key

if TYPE_CHECKING:
    from iagraph.feasibility.infeasible_part import InfeasiblePart
    from iagraph.feasibility.result import FeasibilityResult
    from iagraph.planning.design.repair import Repair
    from iagraph.planning.design.result import Design
    from iagraph.planning.plan import Plan
    from iagraph.properness.result import PropernessResult


def write_check(
    properness: PropernessResult | None,
    feasibility: FeasibilityResult | None = None,
    part: InfeasiblePart | None = None,
) -> Document:
    document = versioned_json.header("check") | dict.fromkeys(
        ["proper", "deficit", "violating_nodes"]
    )
    document |= {
        "verdict": "undecided",
        "reason": WEIGHTS_ONLY,
        "evidence": "none",
        "error_bound": None,
    }
    if properness is not None:
        document |= {
            "proper": properness.proper,
            "deficit": properness.deficit,
            "violating_nodes": list(map(name_key, properness.violating_nodes)),
            "properness_certificate": write_properness(properness.certificate),
        }
        document |= {"trace": list(map(str, properness.trace))} if properness.trace else {}
    if feasibility is not None:
        document |= {
            key: str(getattr(feasibility, key)) for key in ("verdict", "reason", "evidence")
        }
        document["error_bound"] = feasibility.error_bound
        if found := feasibility.network.coincidences.found or feasibility.certificate.structure:
            document["structure"] = found
        if extension := feasibility.network.extension:
            document["dof"] = int(feasibility.network.streams.sum()) / extension.size
        if feasibility.verdict != "undecided":
            document["explanation"] = feasibility.explain()
            document["feasibility_certificate"] = write_feasibility(feasibility.certificate)
    if part is not None:
        network = write_network(part.network)
        document["infeasible_part"] = {
            "pair_indices": part.pair_indices,
            "minimal": part.minimal,
            "network": network,
        }
    return document


def write_plan(plan: Plan) -> Document:
    return versioned_json.header("plan") | {
        "planner": plan.planner,
        "streams": plan.streams,
        "total_streams": plan.total_streams,
        "removals": [vars(removal) for removal in plan.removals],
        "truncated_nodes": list(map(name_key, plan.truncated_nodes)),
        "tx_spaces": [versioned_json.write_matrix(space.basis) for space in plan.tx_spaces],
        "rx_spaces": [versioned_json.write_matrix(space.basis) for space in plan.rx_spaces],
    }


def write_design(design: Design) -> Document:
    keys = "goal", "value", "bound", "proper_bound", "optimal", "bound_proved", "proved"
    return (
        versioned_json.header("design")
        | {key: getattr(design, key) for key in keys}
        | {
            "evidence": design.feasibility.evidence.value,
            "network": write_network(design.network),
        }
    )


def write_repair(fix: Repair) -> Document:
    keys = "kind", "cost", "bound", "optimal", "proved"
    changes = [dict(zip(("what", "before", "after"), x, strict=True)) for x in fix.changes]
    more = {
        "changes": changes,
        "evidence": fix.feasibility.evidence.value,
        "network": write_network(fix.network),
    }
    return versioned_json.header("repair") | {key: getattr(fix, key) for key in keys} | more
