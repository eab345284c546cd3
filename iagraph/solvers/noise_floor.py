"""What the threshold and the noise floor take from channels, in words."""

import numpy as np

from iagraph.model.channels import Channels, without_weak_links
from iagraph.model.links import link_keys
from iagraph.model.subspaces.subspace import RTOL
from iagraph.support.printing import plural


def cut_notes(channels: Channels, cut: Channels) -> list[str]:
    """None if `cut` has every mode of `channels`."""
    notes = []
    if channels.weak:
        notes.append(
            f"Below the threshold, and so left as noise: {plural(len(channels.weak), 'link')}. "
            "Such a link needs no nulling; rates include it."
        )
    if cut is channels or not len((channels := without_weak_links(channels)).stack):
        return notes
    values = np.linalg.svd(channels.stack, compute_uv=False)
    floor, kept = RTOL * values[:, :1], np.isin(link_keys(channels.nonzero), link_keys(cut.nonzero))
    lost = (values > floor).sum(axis=1)
    lost[kept] -= (np.linalg.svd(cut.stack, compute_uv=False) > floor[kept]).sum(axis=1)
    links, direct = np.count_nonzero(lost), np.count_nonzero(lost[~channels.interfering])
    if not links:
        return notes
    return [
        *notes,
        f"The noise floor cut {plural(int(lost.sum()), 'mode')} on {plural(int(links), 'link')} "
        f"({direct} direct). Such a mode needs no nulling and carries no stream; rates include it.",
    ]
