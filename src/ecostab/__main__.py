"""`python -m ecostab`"""

from ecostab.cli.main import main

main()
