from worklane.cli import main

main()
