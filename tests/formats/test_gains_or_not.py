"""Labels, links, gains and real channels are told apart, or the user is asked."""

import numpy as np
import pytest
from scipy.io import savemat

import iagraph as ia
from tests.formats.test_gains import SIZES, as_matrix

G = np.array(
    [
        [-70.0, -85, -120, -130],
        [-125, -72, -88, -128],
        [-90, -122, -68, -95],
        [-135, -126, -119, -75],
    ]
)
LINEAR, A = 10 ** (G / 10), (G > -100) * 1.0
LINKS = [(0, 1), (1, 2), (2, 0), (2, 3)]
REAL = np.random.default_rng(1).normal(size=(6, 6))


def load(folder, text, **options):
    (folder / "m.csv").write_text(text)
    return ia.load_network(folder / "m.csv", **SIZES | options)


def labelled(corner, columns, rows, values):
    lines = [[corner, *columns], *([x, *row] for x, row in zip(rows, values, strict=True))]
    return "\n".join(",".join(map(str, line)) for line in lines)


def saved(folder, content):
    if isinstance(content, dict):
        savemat(path := folder / "in.mat", content)
    else:
        np.save(path := folder / "in.npy", content)
    return path


@pytest.mark.parametrize("corner", ["", "cell"])
@pytest.mark.parametrize("rows", [[101, 102, 103, 107], [201, 202, 203, 204]])
def test_numbers_may_label_a_matrix(tmp_path, corner, rows):
    network = load(tmp_path, labelled(corner, [101, 102, 103, 107], rows, G), threshold_db=-100)
    assert (as_matrix(network) == G).all()
    assert network.tx_names[3].startswith("107")


@pytest.mark.parametrize("size", [3, 70])
@pytest.mark.parametrize("first", [1, 101])
def test_labels_after_a_numeric_corner_are_asked_about(tmp_path, size, first):
    ids, gains = range(first, first + size), np.eye(size) * 30 - 90
    with pytest.raises(ia.InputError, match="write a word"):
        load(tmp_path, labelled(0, ids, ids, gains), threshold_db=-100)
    assert load(tmp_path, labelled("pair", ids, ids, gains), threshold_db=-100).num_pairs == size


def test_a_symmetric_matrix_has_no_labels(tmp_path):
    for text in ",1,0\n1,,1\n0,1,", "0,0,1\n0,0,1\n1,1,0":
        assert load(tmp_path, text).num_links == 4
    assert load(tmp_path, "-60,-70,-80\n-70,-60,-99\n-80,-99,-60", threshold_db=-90).num_links == 4
    with pytest.warns(UserWarning, match="first row"):
        assert load(tmp_path, "30,9,5\n9,30,7\n5,7,30", gains="db").num_pairs == 3
    with pytest.raises(ia.InputError, match="write a word"):
        load(tmp_path, ",9,5\n9,,7\n5,7,", gains="db")
