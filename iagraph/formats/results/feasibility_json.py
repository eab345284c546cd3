"""Feasibility certificates as JSON."""

from typing import Any

from iagraph.feasibility.certificate import FeasibilityCertificate, Finding, Verdict, Witness
from iagraph.formats.containers import versioned_json
from iagraph.formats.containers.versioned_json import Document
from iagraph.support.arrays import count, real, vector
from iagraph.support.errors import InputError, choose

_FILTERS = "precoders", "decorrelators"


def write_feasibility(certificate: FeasibilityCertificate) -> Document:
    return versioned_json.header("feasibility") | {
        "verdict": certificate.verdict.value,
        "peeled": certificate.peeled.tolist(),
        "findings": [_write_finding(finding) for finding in certificate.findings],
    }


def _write_finding(finding: Finding) -> Document:
    document = {key: getattr(finding, key) for key in ("rule", "feasible", "reason", "error_bound")}
    document |= {"tx": finding.tx.tolist(), "rx": finding.rx.tolist()}
    if finding.passing is not None:
        document["passing"] = finding.passing.tolist()
    if finding.witness is not None:
        document["witness"] = {"seed": finding.witness.seed} | {
            key: list(map(versioned_json.write_matrix, getattr(finding.witness, key)))
            for key in _FILTERS
        }
    return document


def read_feasibility(document: Document) -> FeasibilityCertificate:
    versioned_json.require_format(document, "feasibility", ["verdict", "peeled", "findings"])
    return FeasibilityCertificate(
        choose("verdict", document["verdict"], {verdict.value: verdict for verdict in Verdict}),
        tuple(map(_read_finding, versioned_json.listed(document, "findings"))),
        vector(document["peeled"], "peeled"),
    )


def _read_finding(entry: Any) -> Finding:
    required = "rule", "feasible", "tx", "rx", "reason", "error_bound"
    versioned_json.require_keys(entry, required, ["passing", "witness"])
    if [type(entry[key]) for key in ("rule", "feasible", "reason")] != [str, bool, str]:
        raise InputError("a finding's rule and reason must be text, and feasible true or false")
    witness = None
    if "witness" in entry:
        versioned_json.require_keys(entry["witness"], ["seed", *_FILTERS])
        filters = (versioned_json.read_matrices(entry["witness"], key) for key in _FILTERS)
        witness = Witness(count(entry["witness"]["seed"], "seed"), *filters)
    return Finding(
        entry["rule"],
        entry["feasible"],
        vector(entry["tx"], "tx"),
        vector(entry["rx"], "rx"),
        entry["reason"],
        real(entry["error_bound"], "error_bound", low=0, high=1),
        vector(entry["passing"], "passing") if "passing" in entry else None,
        witness,
    )
