"""The answer of a feasibility check."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from iagraph.feasibility.certificate import Evidence, FeasibilityCertificate, Verdict
from iagraph.feasibility.structured import is_special
from iagraph.model.network import Network
from iagraph.properness.result import TERMS, PropernessResult
from iagraph.support.printing import Report, plural

WEIGHTS_ONLY = "feasibility depends on antennas and streams, and this graph has only weights"
_USUAL = "That is normal: it is how the null spaces of random matrices lie."


@dataclass(frozen=True, repr=False, eq=False)
class FeasibilityResult(Report):
    """Whether generic channels of `network` can be aligned. In an `if` it acts as its verdict.

    `properness` is the check under Ruan and Lau's count, which need not agree. It is None for
    an extension or an X network, where no such count holds.
    """

    network: Network
    certificate: FeasibilityCertificate
    properness: PropernessResult | None
    method: str
    operations: Mapping[str, int]
    _obstacle: str = ""  # why it is undecided

    @property
    def verdict(self) -> Verdict:
        return self.certificate.verdict

    @property
    def evidence(self) -> Evidence:
        """The strength of the weakest finding."""
        return self.certificate.evidence

    @property
    def error_bound(self) -> float | None:
        """The most probability with which the verdict is wrong; None where none is known."""
        return self.certificate.error_bound

    @property
    def reason(self) -> str:
        """The theorems and tests that decided, or what stood in the way."""
        if self.verdict is Verdict.UNDECIDED:
            return self._obstacle
        counted = Counter(finding.reason for finding in self.certificate.findings)
        reasons = [text + f" ({n} times)" * (n > 1) for text, n in counted.most_common(3)]
        reasons += [f"and {plural(len(counted) - 3, 'more finding')}"] * (len(counted) > 3)
        if peeled := len(self.certificate.peeled):
            reasons.insert(0, f"peeling: {plural(peeled, 'node')} can null all links unaided")
        return "; ".join(reasons) or "no stream meets an interfering link"

    def explain(self) -> str:
        """The argument behind the verdict in words, with the network's own node names.

        >>> import iagraph as ia
        >>> text = ia.check_feasibility(ia.Network.parse("(4x8,3)^3"), rng=0).explain()
        >>> "12 constraints and only 9 freedoms" in text
        True
        """
        from iagraph.feasibility.explanation.findings import explanation

        if self.verdict is Verdict.UNDECIDED:
            return f"There is no proof either way: {self.reason}."
        text = explanation(self.network, self.certificate)
        return text if is_special(self.network) else f"{TERMS}\n\n{text}"

    def __bool__(self) -> bool:
        return bool(self.verdict)

    def __str__(self) -> str:
        network, notes = self.network, []
        if found := network.coincidences.found:
            about = (
                "generic channels with it"
                if network.coincidences.extension
                else "these very channels"
            )
            notes.append(f"Structure found: {found}. The verdict is about {about}.")
        elif found := self.certificate.structure:
            usual = "" if ";" in found or "general position" not in found else f" {_USUAL}"
            notes.append(f"Structure found: {found}.{usual} The verdict is about channels with it.")
        elif self.evidence is Evidence.SOLUTION and (
            network.null_spaces or network.left_null_spaces
        ):
            notes.append("This is for channels with these null spaces.")
        if extension := network.extension or network.coincidences.extension:
            streams = int(network.streams.sum())
            dof = f"{streams / extension.size:.4g} DoF"
            notes.append(
                f"{plural(streams, 'stream')} over {extension} would be {dof} in one slot."
            )
        if self.verdict is Verdict.UNDECIDED:
            return "\n  ".join([f"Undecided: {self.reason}.", *notes])
        evidence = str(self.evidence)
        if self.error_bound:
            evidence = (
                f"wrong with probability below 2^{math.floor(math.log2(self.error_bound)) + 1}"
            )
        if self.properness is not None and not is_special(network):
            count = "proper" if self.properness.proper else "improper"
            if self.properness.proper != bool(self.verdict):
                notes.append(f"Ruan and Lau's count misleads here: it calls this network {count}.")
        return "\n  ".join([f"{self.verdict.capitalize()} ({evidence}): {self.reason}.", *notes])
