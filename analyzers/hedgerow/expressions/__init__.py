"""The one expression language: paths in rules, XPath, regular paths, XQuery and XQuery Update."""
