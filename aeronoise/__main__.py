import sys

from aeronoise import _PACKAGES, _clash

if __name__ == "__main__":
    if clash := _clash(_PACKAGES):
        sys.exit(f"Error: {clash}")

    from aeronoise.cli import main

    main()
