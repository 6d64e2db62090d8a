"""Runs the command line: python -m jobs.cli."""

from jobs.cli.main import main

main()
