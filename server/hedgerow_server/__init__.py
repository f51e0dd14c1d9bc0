"""The two front ends of Hedgerow: the command line and the language server."""
