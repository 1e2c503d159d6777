"""``python -m partdsa_py`` is the ``partdsa`` command."""

from partdsa_py._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
