"""`python -m orsa_lib` is the `orsa` command."""

from orsa_lib.cli import main

if __name__ == "__main__":
    main()
