"""The language server. It only translates between LSP and the library, and decides what runs when."""
