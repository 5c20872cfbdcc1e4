"""`python -m pymoo_toptw` is the `toptw` command."""

from .cli import main

if __name__ == "__main__":
    main()
