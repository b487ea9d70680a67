from hubeval.cli.app import main

main()
