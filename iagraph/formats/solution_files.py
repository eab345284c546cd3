"""Solutions, with their channels, as JSON, `.npz` or `.mat`. All three have the same fields."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from iagraph.formats import documents
from iagraph.formats.arrays_in import SUFFIXES, read_variables
from iagraph.formats.documents import Document
from iagraph.formats.files import PathLike, about
from iagraph.model.arrays import real, vector
from iagraph.model.channels import Channels
from iagraph.model.errors import InputError, choose
from iagraph.model.links import Links
from iagraph.model.subspace import complex_matrix
from iagraph.solvers.loop import StopReason
from iagraph.solvers.solution import Solution, evaluate

_MATRIX_LISTS = "precoders", "decorrelators", "channels"
_NEEDED = (
    "streams",
    "verified",
    "leakage",
    "worst_leakage",
    "conditioning",
    "history",
    "tx_antennas",
    "rx_antennas",
)


def solution_fields(solution: Solution, *, with_channels: bool) -> dict[str, Any]:
    """Numbers, text, arrays, and lists of matrices."""
    fields = documents.header("solution") | {
        key: getattr(solution, key)
        for key in (
            "planned_streams",
            "verified_streams",
            "snr_db",
            "sum_rate",
            "leakage",
            "uncut_leakage",
            "iterations",
            "solver",
        )
    }
    fields["stop_reason"] = solution.stop_reason and solution.stop_reason.value
    fields["rates"] = None if solution.snr_db is None else solution.rates()
    for key in ("streams", "verified", "worst_leakage", "conditioning"):
        fields[key] = np.array(getattr(solution, key))
    fields |= {"precoders": list(solution.precoders), "decorrelators": list(solution.decorrelators)}
    if not with_channels:
        return fields
    channels = solution.channels
    return fields | {
        "history": np.array(solution.history),
        "tx_antennas": channels.tx_antennas,
        "rx_antennas": channels.rx_antennas,
        "single_precision": int(channels.single_precision),
        "direct_tx_rx": np.column_stack(channels.direct.ends),
        "links_tx_rx": np.column_stack(channels.nonzero.ends),
        "channels": [matrix for _, matrix in channels.items()],
    }


def write_solution(solution: Solution, *, with_channels: bool = False) -> Document:
    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(documents.write_matrix, value))
        return value.tolist() if isinstance(value, np.ndarray) else value

    return {
        key: plain(value)
        for key, value in solution_fields(solution, with_channels=with_channels).items()
    }


def load_solution(path: PathLike) -> Solution:
    """Read what `save` wrote, with the measurements as stored; `evaluate` takes them again."""
    with about(path) as file:
        if file.suffix.lower() in SUFFIXES:
            fields = _regrouped(read_variables(file))
        else:
            fields = documents.read_document(file)
            fields |= {key: list(documents.read_matrices(fields, key)) for key in _MATRIX_LISTS}
        if not isinstance(fields.get("format"), str) or fields["format"] != "iagraph-solution":
            raise InputError("it is not a solution that iagraph saved")
        documents.require_version({"version": _scalar(fields.get("version", 1))})
        documents.require_keys(fields, [*_NEEDED, "links_tx_rx", "direct_tx_rx"], fields)
        return _solution(fields)


def _regrouped(variables: dict[str, Any]) -> dict[str, Any]:
    for key in _MATRIX_LISTS:
        parts = sorted(
            (int(name[len(key) + 1 :]), name)
            for name in variables
            if re.fullmatch(rf"{key}_[0-9]+", name)
        )
        variables[key] = (
            list(np.ravel(variables[key]))
            if key in variables
            else [variables[name] for _, name in parts]
        )
    return variables


def _scalar(value: Any) -> Any:
    return value.item() if isinstance(value, np.ndarray) and value.size == 1 else value


def _solution(fields: dict[str, Any]) -> Solution:
    def flat(key: str) -> Any:
        return complex_matrix(fields[key], key).real.ravel()

    empty = np.size(fields["links_tx_rx"]) == 0
    links = Links(
        *documents.read_ends(fields | {"links_tx_rx": []} if empty else fields, "links_tx_rx")
    )
    if len(links.tx) != len(fields["channels"]):
        raise InputError("it does not have one channel matrix a link")
    matrices: dict[Any, Any] = {(0, 0): None} | dict(
        zip(links.rx_tx(), fields["channels"], strict=True)
    )
    direct = Links(*documents.read_ends(fields, "direct_tx_rx"))
    channels = Channels(
        matrices, direct=direct, tx_antennas=flat("tx_antennas"), rx_antennas=flat("rx_antennas")
    )
    vars(channels)["single_precision"] = _scalar(fields.get("single_precision")) == 1
    filters, reason = (fields["precoders"], fields["decorrelators"]), fields.get("stop_reason")
    return replace(
        evaluate(channels, flat("streams"), *filters, snr_db=_scalar(fields.get("snr_db"))),
        verified=tuple(vector(flat("verified"), "verified", channels.num_pairs).tolist()),
        leakage=real(_scalar(fields["leakage"]), "leakage"),
        worst_leakage=flat("worst_leakage"),
        conditioning=flat("conditioning"),
        history=tuple(flat("history").tolist()),
        solver=fields.get("solver"),
        stop_reason=None
        if reason is None
        else choose("stop_reason", reason, {x.value: x for x in StopReason}),
    )
