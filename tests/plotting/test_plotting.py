import json
from html import escape

import pytest

import iagraph as ia
from iagraph import plotting
from iagraph.plotting.canvas import blank
from tests.helpers import ROOT

pytestmark = pytest.mark.lowest

AWKWARD = ["=1+1", "[red]x", "$x^$", "<b>"]


def texts(ax):
    return [text.get_text() for text in ax.texts]


def test_the_graph_shows_its_numbers_and_its_violating_set():
    ax = blank()
    assert plotting.plot_graph(ia.Network.parse("(2x2,1)^4(9x9,1)"), ax) is ax
    assert ax.get_title() == "Improper, deficit 4"
    assert texts(ax).count("8") == 2  # the large pair's freedoms
    assert [len(nodes.get_offsets()) for nodes in ax.collections[-2:]] == [2, 8]


@pytest.mark.parametrize(("pairs", "summary"), [(100, False), (101, True)])
def test_large_networks_get_a_summary(pairs, summary):
    network = ia.scenarios.geometric(pairs, 6, rng=0)
    assert bool(plotting.plot_graph(network, blank()).patches) == summary
    assert len(plotting.plot_map(network, blank()).figure.axes) == 1 + summary


def test_the_region_marks_what_is_proper_but_infeasible():
    region = ia.feasibility_region(3, 3)
    for (m, n), answer in region.answers.items():  # Bresler, Cartwright and Tse
        small, large = sorted((m, n))
        feasible = all((2 * k + 1) * 3 <= max(k * large, (k + 1) * small) for k in range(99))
        assert answer == (
            "feasible" if feasible else "improper" if m + n < 12 else "proper but infeasible"
        )
    (crosses,) = (
        line for line in plotting.plot_region(region, blank()).lines if line.get_marker() == "X"
    )
    assert [4, 8] in crosses.get_xydata().tolist()


@pytest.mark.parametrize(
    "command",
    [
        ["check", "(2x2,1)^3"],
        ["check", "(2x2,1)^4", "--trace"],
        ["plan", "(2x2,1)^4", "--planner", "paper"],
        ["align", "(2x2,1)^3"],
        ["region", "--streams", 2],
    ],
)
@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plot_files(cli, tmp_path, command, suffix, magic):
    cli(*command, "--plot", tmp_path / f"p.{suffix}")
    assert (tmp_path / f"p.{suffix}").read_bytes().startswith(magic)


def test_names_stay_plain_text_everywhere(cli, tmp_path):
    network = ia.Network.parse("(2x2,1)^4").replace(tx_names=AWKWARD, rx_names=["a\x1b[2J", *"bcd"])
    ia.save(network, tmp_path / "n.csv")
    assert "'=1+1" in (tmp_path / "n.nodes.csv").read_text()
    output = cli("check", tmp_path / "n.csv", "--trace", "--plot", tmp_path / "p.png").out
    assert ", ".join(AWKWARD) in output
    assert "\x1b" not in output
    assert r"\$x^\$" in texts(plotting.plot_graph(network, blank()))
    assert escape("<b>") in ia.check_properness(network)._repr_html_()


def test_the_notebook_runs(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    names = {}
    for cell in json.loads((ROOT / "examples" / "tour.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["solution"].aligned


def test_a_dense_graph_is_a_matrix():
    (image,) = plotting.plot_graph(ia.Network.parse("(2x2,1)^25(99x99,1)"), blank()).images
    assert image.get_array().sum() == 25 * 24  # the links among the small pairs
