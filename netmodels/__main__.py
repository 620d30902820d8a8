"""`python -m netmodels` is the command `netmodels`."""

from netmodels.app.command_line import main

raise SystemExit(main())
