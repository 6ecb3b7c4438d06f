"""`python -m icm_lab` is the `icm` command."""

from icm_lab.cli import main

if __name__ == "__main__":
    main()
