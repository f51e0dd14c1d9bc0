"""Help inside XML documents."""
