"""Editor features for documents as graphs: references, help without a schema, queries, and the map."""

RUN = "hedgerow.graph.run"
REFERRERS = "hedgerow.graph.referrers"
ADD_RULE = "hedgerow.graph.addRule"
