"""One file per revision, named by its four-digit number, which is also its id."""
