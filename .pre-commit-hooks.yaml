- id: hedgerow-check
  name: hedgerow check
  description: Check XML documents, schemas and rules.
  entry: hedgerow check
  language: python
  files: \.(xml|nxml|dbk|xhtml|dtd|xsd|rng|rnc|sch|xrules|xmap|rtg|xq|xqu)$
  require_serial: true

- id: hedgerow-format
  name: hedgerow format
  description: Lay out XML documents and DTDs.
  entry: hedgerow format --write
  language: python
  files: \.(xml|nxml|dbk|dtd|xsd|rng|sch)$
  require_serial: true
