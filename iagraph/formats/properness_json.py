"""Properness certificates as JSON. Reading checks their form; `verify` says if they hold."""

from iagraph.formats import documents
from iagraph.formats.documents import Document
from iagraph.model.arrays import count, vector
from iagraph.model.counting import COUNTS
from iagraph.model.errors import choose
from iagraph.model.limits import MAX_NODES, MAX_WEIGHT
from iagraph.model.names import node_names
from iagraph.properness.certificate import PropernessCertificate

_LISTS = "tx_share", "violating_tx", "violating_rx"


def write_properness(certificate: PropernessCertificate) -> Document:
    return documents.header("properness") | {
        "constraint_count": certificate.constraint_count,
        "deficit": certificate.deficit,
        "num_tx": len(certificate.tx_names),
        "num_rx": len(certificate.rx_names),
        "links_tx_rx": documents.write_ends(certificate.tx, certificate.rx),
        **{key: getattr(certificate, key).tolist() for key in _LISTS},
        **documents.write_names(certificate.tx_names, certificate.rx_names),
    }


def read_properness(document: Document) -> PropernessCertificate:
    required = "deficit", "num_tx", "num_rx", "links_tx_rx", *_LISTS
    documents.require_format(
        document, "properness", required, ["constraint_count", "tx_names", "rx_names"]
    )
    choose("constraint count", document.get("constraint_count", "paper"), COUNTS)
    names = documents.read_names(document)
    sizes = (count(document[key], key, high=MAX_NODES) for key in ("num_tx", "num_rx"))
    most = MAX_WEIGHT * MAX_NODES
    tx_names, rx_names = node_names(names.get("tx_names"), names.get("rx_names"), *sizes)
    return PropernessCertificate(
        count(document["deficit"], "deficit", low=-most, high=most),
        *documents.read_ends(document, "links_tx_rx"),
        **{key: vector(document[key], key, low=-MAX_WEIGHT) for key in _LISTS},
        tx_names=tx_names,
        rx_names=rx_names,
        constraint_count=document.get("constraint_count", "paper"),
    )
