"""Certificates as JSON. Reading checks their form; whether they hold is for `verify` to say."""

from iagraph.formats import documents
from iagraph.formats.documents import Document
from iagraph.model.arrays import count, vector
from iagraph.model.counting import COUNTS
from iagraph.model.errors import choose
from iagraph.model.limits import MAX_NODES, MAX_WEIGHT
from iagraph.model.names import node_names
from iagraph.properness.certificate import Certificate

_LISTS = "tx_share", "violating_tx", "violating_rx"


def write_certificate(certificate: Certificate) -> Document:
    return documents.header("certificate") | {
        "count": certificate.count,
        "deficit": certificate.deficit,
        "transmitters": len(certificate.tx_names),
        "receivers": len(certificate.rx_names),
        "links_tx_rx": documents.write_ends(certificate.tx, certificate.rx),
        **{key: getattr(certificate, key).tolist() for key in _LISTS},
        **documents.write_names(certificate.tx_names, certificate.rx_names),
    }


def read_certificate(document: Document) -> Certificate:
    required = "deficit", "transmitters", "receivers", "links_tx_rx", *_LISTS
    documents.require_format(document, "certificate", required, ["count", "tx_names", "rx_names"])
    choose("count", document.get("count", "paper"), COUNTS)
    names = documents.read_names(document)
    sizes = (count(document[key], key, high=MAX_NODES) for key in ("transmitters", "receivers"))
    most = MAX_WEIGHT * MAX_NODES
    tx_names, rx_names = node_names(names.get("tx_names"), names.get("rx_names"), *sizes)
    return Certificate(
        count(document["deficit"], "deficit", low=-most, high=most),
        *documents.read_ends(document, "links_tx_rx"),
        **{key: vector(document[key], key, low=-MAX_WEIGHT) for key in _LISTS},
        tx_names=tx_names,
        rx_names=rx_names,
        count=document.get("count", "paper"),
    )
