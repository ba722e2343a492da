from lagflow.cli.main import main

main()
