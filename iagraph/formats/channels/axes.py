"""Which axis of a channel array is which."""

from collections.abc import Mapping
from typing import Any

from iagraph.formats.containers.read_options import Reading
from iagraph.support.arrays import count
from iagraph.support.errors import InputError, unknown

CORE = "rx", "tx", "rx_ant", "tx_ant"
EXTRA = "batch", "time", "freq"
PRESETS = {
    "sionna-rt": ("rx", "rx_ant", "tx", "tx_ant", "time", "freq"),
    "sionna-phy": ("batch", "rx", "rx_ant", "tx", "tx_ant", "time", "freq"),
}
_USUAL = CORE, ("rx_ant", "tx_ant", "rx", "tx"), ("rx", "rx_ant", "tx", "tx_ant"), *PRESETS.values()


def arrange(array: Any, reading: Reading, paired: bool, known: Mapping[str, int]) -> Any:
    """A view `[rx, tx, rx_ant, tx_ant]` of `array`.

    `paired` says that there must be as many receivers as transmitters, and `known` gives the
    lengths of axes that other variables or options have settled.
    """

    axes, select = reading.axes, reading.select or {}

    def fits(names: tuple[str, ...]) -> bool:
        sizes = dict(zip(names, array.shape, strict=False))
        matches = all(sizes.get(name) == size for name, size in known.items())
        return len(names) == array.ndim and matches and (not paired or sizes["rx"] == sizes["tx"])

    fitting = [names for names in _USUAL if fits(names)]
    if axes is None:
        if not fitting:
            raise InputError(
                f"no usual order of axes fits the shape {array.shape}; name them with --axes, "
                f"from {', '.join(CORE + EXTRA)}"
            )
        names = fitting[0]
        why = "the one usual order that fits" if len(fitting) == 1 else "the default; see --axes"
    else:
        names, why = parse_axes(axes), "as given"
        if not fits(names):
            hint = " or ".join(f"--axes {_spelling(names)}" for names in fitting)
            lack = (
                "as many rx and tx as there are pairs"
                if len(names) == array.ndim
                else f"{len(names)} axes"
            )
            raise InputError(
                f"--axes {axes} needs {lack}, but the shape is {array.shape}"
                + f"; {hint} would fit" * bool(hint)
            )

    sizes = dict(zip(names, array.shape, strict=True))
    extra = [name for name in names if name in EXTRA]
    for name in select:
        if name not in extra:
            raise InputError(f"there is no extra axis {name!r} to select from in {','.join(names)}")
    index = {}
    for name in extra:
        if sizes[name] != 1 and name not in select:
            raise InputError(
                f"the axis {name!r} has {sizes[name]} entries; pick with --select {name}=0 or =all"
            )
        index[name] = count(select.get(name, 0), f"the index of {name!r}", high=sizes[name] - 1)
    picked = array[tuple(index.get(name, slice(None)) for name in names)]
    kept = [name for name in names if name in CORE]
    said = ", ".join(f"{name}={size}" for name, size in sizes.items())
    said += f" ({why})" + "".join(f", at {name} {index[name]}" for name in select)
    reading.said.append(f"{array.dtype.name}, {said}")
    reading.extra_axes = {name: sizes[name] for name in extra}
    return picked.transpose([kept.index(name) for name in CORE])


def parse_axes(axes: str) -> tuple[str, ...]:
    if not isinstance(axes, str):
        raise InputError(f"axes must be text such as {','.join(CORE)!r}")
    text = axes.strip().lower()
    if text in PRESETS:
        return PRESETS[text]
    names = tuple(name.strip() for name in text.strip("[]()").split(","))
    for name in names:
        if name not in CORE + EXTRA:
            raise unknown("axis", name, [*CORE, *EXTRA, *PRESETS])
    if sorted(names) == ["rx", "tx"]:
        names += CORE[2:]
    if len(set(names)) != len(names) or not set(CORE) <= set(names):
        raise InputError(f"the axes {axes!r} must name each of {', '.join(CORE)} once")
    return names


def _spelling(names: tuple[str, ...]) -> str:
    return next((name for name, preset in PRESETS.items() if preset == names), ",".join(names))
