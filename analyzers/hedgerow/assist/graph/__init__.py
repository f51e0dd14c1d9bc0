"""Editor features for documents as graphs: references, help without a schema, queries, and the map."""

RUN = "hedgerow.runNamedQuery"
REFERRERS = "hedgerow.showReferrers"
ADD_RULE = "hedgerow.addRule"
