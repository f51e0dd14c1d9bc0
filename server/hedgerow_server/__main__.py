from hedgerow_server.cli import main

main()
