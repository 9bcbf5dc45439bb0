"""`python -m cadbal`."""

from cadbal.cli import main

main()
