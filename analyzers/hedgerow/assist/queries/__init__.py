"""Editor features for XQuery: in `.xq` and `.xqu` files, and in the views and updates of a rules file."""

RUN = "hedgerow.runQuery"
