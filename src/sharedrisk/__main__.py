"""`python -m sharedrisk` is the `sharedrisk` command."""

from sharedrisk.cli.main import main

if __name__ == "__main__":
    main()
