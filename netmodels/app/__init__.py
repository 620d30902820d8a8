"""What knows all families: the report, the explorer, saved fits and the command line."""
