from satpy_fynoaa.cli.main import main

main()
