"""The virtual angular model: a link is carried by the transmit beams that reach its scatterers."""

import numpy as np
from numpy.typing import ArrayLike

from iagraph.support.arrays import Bools, Complexes, Seed, adjoint, count, gaussian, generator
from iagraph.support.limits import MAX_CHANNEL_ENTRIES, require_at_most


def beam_basis(antennas: int) -> Complexes:
    """Return Ruan and Lau's A_T or A_R: column q is e(q/N), the steering vector of beam q."""
    k = np.arange(count(antennas, "antennas", low=1, high=2**14))
    return np.asarray(np.exp(-2j * np.pi * np.outer(k, k) / len(k)) / np.sqrt(len(k)))


def visible_beams(angle: ArrayLike, distance: ArrayLike, scattering: float, antennas: int) -> Bools:
    """Return, as `[..., beam]`, whether a beam's main lobe meets the disc of scatterers round the
    receiver.

    `angle` is the receiver's bearing from the array's broadside, and `scattering` the disc's
    radius. The lobe of beam q covers sin(θ)/2 within 1/N of q/N, on a circle of length 1.
    """
    angle, distance = np.asarray(angle, float), np.asarray(distance, float)
    within = distance < scattering
    ratio = np.divide(
        scattering, distance, out=np.ones_like(distance), where=~within & (distance > 0)
    )
    spread = np.where(within, np.pi, np.arcsin(ratio))
    edges = np.sin([angle - spread, angle + spread])
    top = np.where(np.arccos(np.sin(angle)) <= spread, 1, edges.max(axis=0)) / 2
    bottom = np.where(np.arccos(-np.sin(angle)) <= spread, -1, edges.min(axis=0)) / 2
    offset = (top + bottom)[..., None] / 2 - np.arange(antennas) / antennas
    gap = np.abs((offset + 0.5) % 1 - 0.5) - (top - bottom)[..., None] / 2
    return np.asarray(gap <= 1 / antennas)


def angular_channels(beams: Bools, rx_antennas: int, *, rng: Seed = None) -> Complexes:
    """Return A_R H A_T^H for each row of `beams`, where H is CN(0, 1) in the visible columns."""
    require_at_most(beams.size * rx_antennas, MAX_CHANNEL_ENTRIES, "channel entries")
    angular = gaussian(generator(rng), *beams.shape[:-1], rx_antennas, beams.shape[-1])
    return (
        beam_basis(rx_antennas)
        @ (angular * beams[..., None, :])
        @ adjoint(beam_basis(beams.shape[-1]))
    )
