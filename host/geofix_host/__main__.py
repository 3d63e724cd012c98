from geofix_host.cli import main

main()
