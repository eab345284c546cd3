"""`python -m iagraph` is the `iagraph` command."""

from iagraph.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
