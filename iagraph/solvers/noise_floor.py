"""What the noise floor takes from channels, in words."""

import numpy as np

from iagraph.model.channels import Channels
from iagraph.model.subspaces.subspace import RTOL
from iagraph.support.printing import plural


def cut_note(channels: Channels, cut: Channels) -> str:
    """Empty if `cut` has every mode of `channels`."""
    if cut is channels or not len(channels.stack):
        return ""
    lost = {}
    for key, matrix in channels.items():
        floor = RTOL * np.linalg.norm(matrix, 2)
        if modes := np.linalg.matrix_rank(matrix, floor) - np.linalg.matrix_rank(cut[key], floor):
            lost[key] = int(modes)
    direct = len(lost.keys() & set(channels.direct.rx_tx()))
    return bool(lost) * (
        f"The noise floor cut {plural(sum(lost.values()), 'mode')} on {plural(len(lost), 'link')} "
        f"({direct} direct). Such a mode needs no nulling and carries no stream; rates include it."
    )
