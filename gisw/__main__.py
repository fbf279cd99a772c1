from gisw.cli import main

main()
