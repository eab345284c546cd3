"""`--help`, with each command's options in groups."""

from typing import Any

from typer.core import TyperCommand

_GROUPS = {
    "Output": "json out certificate proof report plot view plot_width dpi unit format lossy latex",
    "Effort": "time_limit budget max_iterations starts jobs scheduler folder retry_failed seed",
    "Sizes, where the input lacks them or to replace its own": "streams tx_antennas rx_antennas",
    "Symbol extensions": "extensions slots real",
    "Reading a topology file": "node_table threshold_db gains encoding",
    "Reading a channel file": "variable axes select cells",
}
_GROUP_OF = {name: title for title, names in _GROUPS.items() for name in names.split()}


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[Any]] = {title: [] for title in ("Arguments", "Options", *_GROUPS)}
        reads = any(parameter.name == "source" for parameter in self.params)
        for parameter in self.get_params(ctx):
            title = _GROUP_OF.get(parameter.name or "", "Options")
            title = title if reads or title in ("Output", "Effort") else "Options"
            if (record := parameter.get_help_record(ctx)) is not None:
                groups["Arguments" if parameter.param_type_name == "argument" else title].append(
                    record
                )
        for title, records in groups.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
