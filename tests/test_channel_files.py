import itertools

import numpy as np
import pytest

import iagraph as ia

H = np.random.default_rng(0).standard_normal((3, 3, 2, 4))
AXES = "rx", "tx", "rx_ant", "tx_ant"


@pytest.fixture
def saved(tmp_path):
    def save(array):
        np.save(tmp_path / "h.npy", array)
        return tmp_path / "h.npy"

    return save


@pytest.mark.parametrize("order", list(itertools.permutations(range(4))))
def test_any_order_of_axes(saved, order):
    channels = ia.load_channels(saved(H.transpose(order)), ",".join(AXES[k] for k in order))
    assert np.array_equal(channels.to_array(), H)


def test_shapes_settle_the_order_or_contradict_it(saved):
    path = saved(np.asfortranarray(H.transpose(2, 3, 0, 1)))
    assert np.array_equal(ia.load_channels(path).to_array(), H)
    with pytest.raises(ia.InputError, match="--axes rx_ant,tx_ant,rx,tx would fit"):
        ia.load_channels(path, "rx,tx")


def test_an_extra_axis_is_never_dropped(saved):
    path = saved(H.transpose(0, 2, 1, 3)[..., None, None] * [1, 2])
    with pytest.raises(ia.InputError, match="'freq' has 2 entries"):
        ia.load_channels(path, "sionna-rt")
    assert np.array_equal(ia.load_channels(path, select={"freq": 1}).to_array(), 2 * H)


def test_pickles_and_cut_off_files_are_refused(saved):
    with pytest.raises(ia.InputError, match="pickles"):
        ia.load_channels(saved(np.array([{}])))
    path = saved(H)
    whole = path.read_bytes()
    for length in (0, 5, 40, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(ia.InputError, match="cut off"):
            ia.load_channels(path)
