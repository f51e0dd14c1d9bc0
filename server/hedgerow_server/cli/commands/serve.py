import click


@click.command("serve")
@click.option("--stdio", is_flag=True, expose_value=False, help="Talk over standard input and output (the default).")
def command() -> None:
    """Run the language server, for an editor.

    \b
    Example:
      hedgerow serve --stdio
    """
    from hedgerow_server.lsp.server import serve

    serve()
