"""The answer of a feasibility check."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from iagraph.feasibility.generic.quiver import Quiver
from iagraph.feasibility.system import System
from iagraph.model.channel_model import ChannelModel
from iagraph.model.drawing.svg import small_picture
from iagraph.model.network import Network
from iagraph.proofs.certificate import Evidence, FeasibilityCertificate, Verdict
from iagraph.properness.result import PropernessResult
from iagraph.support.markup import plain
from iagraph.support.printing import plural
from iagraph.support.proof_files import Step
from iagraph.support.results import Contents, Report, Table

_OF_TOPOLOGY = "The verdict is about generic channels of this topology."
_ASSUMED = (
    "The argument takes null spaces in general position for random ones. Some only look general, "
    "and no test finds them all, so this is no proof."
)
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
    _remark: str = ""  # why it is undecided, or what the solver says of an assumption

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
            return self._remark
        counted = Counter(finding.reason for finding in self.certificate.findings)
        reasons = [text + (f" ({n} times)" if n > 1 else "") for text, n in counted.most_common(3)]
        if len(counted) > 3:
            reasons.append(f"and {plural(len(counted) - 3, 'more finding')}")
        if peeled := len(self.certificate.peeled):
            reasons.insert(0, f"peeling: {plural(peeled, 'node')} can null all links unaided")
        return "; ".join(reasons) or "no stream meets an interfering link"

    def explain(self) -> str:
        """Return the argument behind the verdict in words, with the network's own node names.

        >>> import iagraph as ia
        >>> text = ia.check_feasibility(ia.Network.parse("(4x8,3)^3"), rng=0).explain()
        >>> "12 constraints and only 9 freedoms" in text
        True
        """
        return plain("\n\n".join(self._paragraphs()))

    def _paragraphs(self) -> list[str]:
        from iagraph.proofs.arguments import Argument

        if self.verdict is Verdict.UNDECIDED:
            return [f"There is no proof either way: {self.reason}."]
        return Argument(self.network, self.certificate).paragraphs()

    def _headline(self) -> str:
        return str(self)

    def _table(self, most: int) -> Table:
        return self.network._table(most)

    def _picture(self) -> str:
        return small_picture(self.network, self)

    def _why(self) -> str:
        return self.explain()

    def _blame(self) -> tuple[list[int], dict[int, str], str, str]:
        """For a picture: the nodes that are to blame, notes on some, a title and a subtitle."""
        title = self.verdict.capitalize()
        if self.verdict is not Verdict.UNDECIDED:
            title += f" ({self.evidence})"
        if (count := self.properness) is not None and self.network.model.is_counted:
            agrees = self.verdict is Verdict.UNDECIDED or bool(self) == count.proper
            title += ", and " if agrees else ", although "
            title += "proper" if count.proper else f"improper with deficit {count.deficit:,}"
        if self.verdict is not Verdict.INFEASIBLE:
            return [], {}, title, ""
        finding = self.certificate.findings[0]
        nodes = np.r_[finding.tx, finding.rx + self.network.num_tx].tolist()
        if (found := finding.obstruction) is None or not self.network.model.is_counted:
            return nodes, {}, title, ""
        kept = Quiver.of(System.of(self.network).part(finding.tx, finding.rx)).sized(
            found.a, found.b
        )
        streams = np.r_[found.a[: len(finding.tx)], found.b[len(finding.tx) :]].tolist()
        notes = {v: f"keep {d}" for v, d in zip(nodes, streams, strict=True)}
        counts = plural(kept.constraints, "constraint"), plural(kept.freedoms, "freedom")
        return nodes, notes, title, "The kept streams face {} with only {}".format(*counts)

    def _fields(self) -> tuple[str, dict[str, Any]]:
        fields: dict[str, Any] = dict.fromkeys(["proper", "deficit", "violating_nodes"])
        if self.properness is not None:
            fields = self.properness._fields()[1]
        fields |= {key: str(getattr(self, key)) for key in ("verdict", "reason", "evidence")}
        fields["error_bound"] = self.error_bound
        if found := self.network.coincidences.found or self.certificate.structure:
            fields["structure"] = found
        if extension := self.network.extension:
            fields["dof"] = int(self.network.streams.sum()) / extension.size
        if self.verdict is not Verdict.UNDECIDED:
            fields |= {"explanation": self.explain(), "feasibility_certificate": self.certificate}
        return "check", fields

    def _contents(self) -> Contents:
        from iagraph.proofs.arguments import Argument

        network = self.network
        title, claim = (
            "Feasibility is undecided",
            "It is not known whether the network is feasible.",
        )
        if self.verdict is not Verdict.UNDECIDED:
            channels = "almost all channels with this topology"
            if network.model is ChannelModel.MATRICES:
                channels = "the given channels"
            elif self.certificate.structure:
                channels += " and structure"
            over = f" over {network.extension}" if network.extension else ""
            streams = plural(int(network.streams.sum()), "stream")
            title = f"The network is {self.verdict}"
            claim = (
                f"Linear interference alignment of the network's {streams}{over} is {self.verdict} "
                f"for {channels}."
            )
        works, proved = Argument(network, self.certificate).works(), self.evidence is Evidence.PROOF
        return Contents(
            title, claim, self._paragraphs(), works, proved, network, self.properness, self
        )

    def _proof(self, seed: int) -> tuple[Step, Step] | None:
        from iagraph.proofs.arguments import Argument

        if self.verdict is Verdict.UNDECIDED:
            return None
        return Argument(self.network, self.certificate, seed).claim_and_proof()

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
            if self.certificate.assumed:
                about = f"{_ASSUMED} {self._remark}".strip()
            elif ";" in found or "general position" not in found:
                about = "The verdict is about generic channels with it."
            else:
                about = f"{_USUAL} {_OF_TOPOLOGY}"
            notes.append(f"Structure found: {found}. {about}")
        elif self.evidence is Evidence.SOLUTION and (
            network.null_spaces or network.left_null_spaces
        ):
            notes.append("This is for channels with these null spaces.")
        elif network.matrices and self.evidence is Evidence.PROOF:
            notes.append(_OF_TOPOLOGY)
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
        if self.properness is not None and network.model.is_counted:
            count = "proper" if self.properness.proper else "improper"
            if self.properness.proper != bool(self.verdict):
                notes.append(f"Ruan and Lau's count misleads here: it calls this network {count}.")
        return "\n  ".join([f"{self.verdict.capitalize()} ({evidence}): {self.reason}.", *notes])
