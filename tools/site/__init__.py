"""Build the documentation site. Run `python -m tools.site --help`."""
